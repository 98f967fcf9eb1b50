#include "host/many/store.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "host/filter/engine.hpp"
#include "host/io/checkpoint/encoding.hpp"
#include "host/io/rows/steps_csv.hpp"
#include "host/io/rows/stored_rows.hpp"
#include "host/text/message.hpp"
#include "host/text/sha256.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kHashFigures = 12;

std::string made(const std::string& folder) {
  std::error_code error;
  if (fs::create_directories(folder, error); error) {
    throw InputError(message("cannot make the store '{}': {}", folder, error.message()));
  }
  return folder + "/.store";
}

FileLock lock_store(const std::string& folder) {
  const std::string path = made(folder);
  try {
    return FileLock(path);
  } catch (const InputError&) {
    throw InputError(
        message("the store '{}' is in use by another run; wait for that one to end", folder));
  }
}

/// The first release kept no rows in the checkpoint, so its returns are compared instead.
void adopt_returns(Session& session, const SeenRows& input, const StepRows& stored) {
  session.adopt(input.format, input.rows, stored.times.size());
  const SeenRows& seen = session.seen();
  const Precision precision(input.rows);
  const std::vector<double> returns = stored.numbers["y"];
  std::ptrdiff_t at = std::ssize(returns) - std::ssize(seen.returns());
  seen.walk(0, [&](std::size_t t, double y) {
    const Row& row = seen.rows[t];
    const std::size_t own = std::max<std::ptrdiff_t>(at, 0);
    const double slack = seen.format.kind == SeriesKind::prices
                             ? precision.of_return(seen.price_before(t), row.value)
                             : precision.of_value(row.value);
    if (at++ < 0 || std::abs(returns[own] - y) > 2 * slack ||
        std::isnan(returns[own]) != std::isnan(y)) {
      throw InputError(
          message("history has changed at {}. Restore it, or run again without <resume>",
                  stored.times[own]));
    }
  });
}

/// Earlier releases did not tie the rows to the checkpoint, and wrote fewer columns. Those are
/// added blank. Returns nothing if the rows are not the checkpoint's.
std::string untied_rows(std::string_view text, const Filter& filter) {
  const Engine& engine = Access::engine(filter);
  std::string rows = step_header(filter);
  const std::string_view header = text.substr(0, text.find('\n'));
  const auto lacking = std::ranges::count(rows, ',') - std::ranges::count(header, ',');
  if (!rows.starts_with(header) || header.size() == text.size()) {
    return "";
  }
  for (std::size_t t = 0, start = header.size() + 1; t < engine.taken(); ++t) {
    const std::size_t end = text.find('\n', start);
    if (end == std::string_view::npos) {
      return "";
    }
    rows.append(text.substr(start, end - start)).append(lacking, ',') += '\n';
    start = end + 1;
  }
  const StepRows last = parse_step_rows(rows, {"x_mean"}, 1);
  const bool alike =
      last.times.at(0) == engine.last_time() &&
      std::abs(last.numbers.row(0)[0] - engine.reporter().last().states[0].mean) < 1e-6;
  return alike ? rows : "";
}

}  // namespace

std::uint64_t series_seed(std::uint64_t seed, std::string_view name) {
  // A spreadsheet keeps a number of this length whole.
  return std::stoull(sha256(fmt::format("{} {}", seed, name)).substr(0, kHashFigures), nullptr, 16);
}

std::string store_stem(const std::string& folder, std::string_view name) {
  // The hash keeps apart names that differ only in case, or in what a file name cannot hold.
  std::string readable;
  for (const char c : name) {
    const bool plain = is_letter(c) || is_digit(c);
    readable += plain ? std::string(1, c) : readable.ends_with('_') ? "" : "_";
  }
  return fmt::format("{}/{}-{}", folder, readable.substr(0, 60),
                     sha256(name).substr(0, kHashFigures));
}

StoreLock::StoreLock(std::string folder) : folder_(std::move(folder)), lock_(lock_store(folder_)) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    const fs::path& path = entry.path();
    if (path.extension() == ".tmp" && path.stem().stem().extension() == ".svpf") {
      fs::remove(path);  // what a kill left of a checkpoint
    }
  }
}

std::vector<Message> StoreLock::others_than(std::span<const std::string> names) const {
  std::set<std::string> others;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    if (entry.path().extension() == ".svpf") {
      others.insert(entry.path().stem());
    }
  }
  for (const std::string& name : names) {
    others.erase(fs::path(store_stem(folder_, name)).filename());
  }
  std::vector<std::string> named;
  for (auto at = others.begin(); at != others.end() && named.size() < 5; ++at) {
    named.push_back(at->substr(0, at->rfind('-')));
  }
  if (named.empty()) {
    return {};
  }
  return {message("The store holds {} series that the input does not: {}{}. They stay as they are.",
                  others.size(), fmt::join(named, ", "),
                  others.size() > named.size() ? ", ..." : "")};
}

std::unique_ptr<Session> open_stored(const std::string& stem, const Settings& settings) {
  const std::string checkpoint = stem + ".svpf";
  try {
    return std::make_unique<Session>(
        settings,
        SessionPaths{stem + ".csv", checkpoint, fs::exists(checkpoint) ? checkpoint : "", 17});
  } catch (const InputError& error) {
    if (error.message.text().find(stem) != std::string::npos) {
      throw;
    }
    throw InputError(message("'{}': ", checkpoint) + error.message);
  }
}

std::string begin_stored(Session& session, const std::string& stem, Settings settings,
                         const SeriesInput& input, std::uint64_t common_seed) {
  const std::string path = stem + ".csv";
  const SeenRows& fresh = input.seen;
  const bool started = session.filter().started();
  const bool adopts = started && session.seen().rows.empty();
  const Options wanted = settings.options;
  if (session.filter().options().seed == common_seed) {
    settings.options.seed = common_seed;
  }
  settings.input = fresh.options;
  settings.input.demean = adopts ? session.settings().input.demean : fresh.options.demean;
  const SeenRows& seen = session.seen();
  if (seen.rows.empty()) {
    session.read_as(settings.input);
  }
  if (!session.suits(settings) || (!seen.rows.empty() && seen.format.kind != fresh.format.kind)) {
    throw InputError(message(
        "the options differ from the checkpoint's. Restore them, or run again without <resume>"));
  }
  session.amend(wanted);
  InputOptions reading = fresh.options;
  reading.skip.insert(reading.skip.end(), seen.options.skip.begin(), seen.options.skip.end());
  std::ranges::sort(reading.skip);
  reading.skip.erase(std::unique(reading.skip.begin(), reading.skip.end()), reading.skip.end());
  session.read_as(reading);

  const std::string found = started ? read_whole(path) : "";
  const bool tied = seen.stored_bytes > 0;
  std::string rows = !started ? ""
                     : tied   ? found.substr(0, seen.stored_bytes)
                              : untied_rows(found, session.filter());
  if (started && (rows.empty() || (tied && checksum(rows) != seen.stored_checksum))) {
    throw InputError(
        message("'{}' has lost rows, or is not that of its checkpoint. Restore it, or run again "
                "without <resume>",
                path));
  }
  if (adopts) {
    adopt_returns(session, fresh, parse_step_rows(rows, {"y"}));
  }
  Format format = fresh.format;
  format.width =
      seen.rows.empty() ? 0 : seen.format.width;  // so that any file or program may go on
  session.begin(format, fresh.rows, input.left_out);
  if (!found.starts_with(rows)) {
    replace_file(path, rows);
  }
  session.tie_rows(rows);
  return rows;
}

}  // namespace svpf::detail
