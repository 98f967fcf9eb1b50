#include "host/session/store.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "host/filter/engine.hpp"
#include "host/io/rows/steps_csv.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// An early release kept no rows in the checkpoint, so its returns are compared instead. Its file
/// of rows may also lack the last columns, and gets them blank.
void upgrade(Session& session, const SeenRows& input, std::span<const std::string> lines,
             const std::string& path) {
  session.read_as(input.options);
  session.adopt(input.format, input.rows, lines.size() - 1);
  const SeenRows& seen = session.seen();
  const Precision precision(input.rows);
  std::ptrdiff_t at = std::ssize(lines) - std::ssize(seen.returns());
  seen.walk(0, [&](std::size_t t, double y) {
    const Row& row = seen.rows[t];
    const std::string& line = lines[std::max<std::ptrdiff_t>(at, 1)];
    const char* const cell = &line[line.find(',') + 1];
    const double was = *cell == ',' ? kMissing : std::strtod(cell, nullptr);
    const double slack = seen.format.kind == SeriesKind::prices
                             ? precision.of_return(seen.price_before(t), row.value)
                             : precision.of_value(row.value);
    if (at++ < 1 || std::abs(was - y) > 2 * slack || std::isnan(was) != std::isnan(y)) {
      throw InputError(
          message("history has changed at {}. Restore it, or run again without <resume>",
                  line.substr(0, line.find(','))));
    }
  });
  std::string text = step_header(session.filter());
  const auto lacking = std::ranges::count(text, ',') - std::ranges::count(lines[0], ',');
  for (const std::string& line : lines.subspan(1)) {
    text += line + std::string(std::max(lacking, 0L), ',') + '\n';
  }
  replace_file(path, text);
}

}  // namespace

std::unique_ptr<Session> open_stored(const std::string& stem, Settings settings,
                                     const SeenRows& input) {
  const std::string rows = stem + ".csv";
  const std::string checkpoint = stem + ".svpf";
  settings.input = input.options;
  auto session = std::make_unique<Session>(
      settings,
      SessionPaths{rows, checkpoint, std::filesystem::exists(checkpoint) ? checkpoint : "", 17});
  const Engine& engine = Access::engine(session->filter());
  const bool upgrades = engine.started() && !session->knows(input.format);
  settings.input.demean = upgrades ? session->settings().input.demean : input.options.demean;
  if (!session->suits(settings)) {
    throw InputError(message(
        "the options differ from the checkpoint's. Restore them, or run again without <resume>"));
  }
  std::vector<std::string> lines(engine.started() ? 1 + engine.taken() : 0);
  std::ifstream file(rows, std::ios::binary);
  if (!std::ranges::all_of(lines,
                           [&](std::string& line) { return std::getline(file, line).good(); })) {
    throw InputError(
        message("'{}' has lost rows. Restore it, or run again without <resume>", rows));
  }
  if (upgrades) {
    upgrade(*session, input, lines, rows);
  }
  session->begin(input.format, input.rows);
  return session;
}

}  // namespace svpf::detail
