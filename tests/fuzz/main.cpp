#include <cstdint>

#include "tests/fuzz_targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  bytes.starts_with("SVPFCKPT") ? svpf::test::try_checkpoint(bytes) : svpf::test::try_reader(bytes);
  return 0;
}
