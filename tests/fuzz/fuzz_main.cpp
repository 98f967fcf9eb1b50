// The way in for libFuzzer. SVPF_FUZZ=checkpoint chooses the loader, and else it is the reader.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/fuzz_targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const target = std::getenv("SVPF_FUZZ");
  const std::string bytes(data, data + size);
  if (target != nullptr && std::string_view(target) == "checkpoint") {
    svpf::test::try_checkpoint(bytes);
  } else {
    svpf::test::try_reader(bytes);
  }
  return 0;
}
