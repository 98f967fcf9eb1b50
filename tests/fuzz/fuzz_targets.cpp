#include "tests/fuzz/fuzz_targets.hpp"

#include <zlib.h>

#include <cmath>
#include <cstring>

#include "host/io/checkpoint/encoding.hpp"
#include "host/io/input/doubts.hpp"
#include "host/io/input/overlap.hpp"
#include "svpf/series.hpp"
#include "tests/support/scratch.hpp"

namespace svpf::test {

bool try_reader(std::string_view bytes) {
  static const Scratch scratch;
  InputOptions options;
  if (bytes.starts_with('!')) {  // This is the way to the code behind the options.
    options = {.demean = true,
               .date_order = DateOrder::dmy,
               .missing = {"-99"},
               .duplicates = Duplicates::last,
               .sort = true,
               .where = {{"2", "A"}},
               .drop_stale = true};
    options.where.erase(bytes.starts_with("!!") ? "2" : "");
  }
  try {
    for (const auto& [y, time] : read_series(scratch.write("input", bytes), options).returns) {
      if (std::isinf(y) || time.find_first_not_of("0123456789-+:. ") != std::string::npos ||
          time.find_first_of("-+") == 0) {
        throw std::logic_error("the reader let through " + time + ", " + std::to_string(y));
      }
    }
    return true;
  } catch (const InputError&) {
    return false;
  }
}

bool try_checkpoint(std::string bytes) {
  if (bytes.size() >= 24) {
    const std::uint64_t size = bytes.size();
    std::memcpy(&bytes[12], &size, sizeof size);
    const std::uint32_t sum = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), size - 4);
    std::memcpy(&bytes[size - 4], &sum, sizeof sum);
  }
  try {
    auto [filter, attachment] = detail::decode_checkpoint(bytes, {BackendKind::cpu, 1}, {});
    if (auto seen = detail::decode_seen_rows(attachment)) {
      const std::vector<detail::Row> rows = seen->rows;
      seen->reopen();
      detail::Overlap().count(*seen, rows);
      detail::doubts_about(*seen);
    }
    if (filter.options().particles <= 1000) {
      filter.update(std::vector<Observation>(3, {0.5, "2030-01-02 10:00:00"}));
      return !filter.summary().backend.empty();
    }
    return true;
  } catch (const InputError&) {
    return false;
  } catch (const FilterError&) {
    return false;
  }
}

}  // namespace svpf::test
