#include "host/io/input/table.hpp"

#include <algorithm>
#include <filesystem>

#include "host/io/input/conventions.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kStride = 4;  ///< cells between two marks
constexpr std::size_t kWide = 16;   ///< cells of a line that is worth marking
constexpr std::uint32_t kUnmarked = UINT32_MAX;
/// The layout is found from so much. It takes time by the byte, and a wide table has many.
constexpr std::size_t kLayoutBytes = 100'000;
constexpr std::size_t kLeastLayoutLines = 50;

}  // namespace

CellTable::CellTable(const std::string& path, InputOptions options,
                     const std::function<void()>& poll)
    : options_(std::move(options)) {
  Lines lines(path, options_.encoding, {}, poll);
  Records records(lines);
  std::error_code unknown;
  const std::uintmax_t size = std::filesystem::file_size(path, unknown);
  text_.reserve(unknown ? 0 : size);
  std::vector<TextLine> head;
  std::optional<std::string_view> line;
  for (std::size_t bytes = 0; head.size() < kHeadLines &&
                              (head.size() < kLeastLayoutLines || bytes < kLayoutBytes) &&
                              (line = records.next());) {
    if (!trim(*line).empty()) {
      head.push_back({std::string(*line), records.number()});
      bytes += line->size();
    }
  }
  layout_ = find_table(head, options_);
  for (const TextLine& each : std::span(head).subspan(layout_.first_row)) {
    add(each.text, each.number);
  }
  while (line && (line = records.next())) {
    add(*line, records.number());
  }
  second_table_ = records.second_table();
  settle_date_order();
}

void CellTable::add(std::string_view line, std::uint32_t number) {
  thread_local std::vector<std::string_view> cells;
  const std::size_t width = layout_.columns.size();
  const bool closed = split(line, layout_.separator, cells);
  if (std::ranges::all_of(cells, &std::string_view::empty) && width > 1) {
    return;
  }
  const bool marked = closed && width >= kWide && cells.size() == width &&
                      layout_.separator != ' ' && marks_.size() < kUnmarked - width;
  rows_.push_back({text_.size(), number, static_cast<std::uint32_t>(line.size()),
                   marked ? static_cast<std::uint32_t>(marks_.size()) : kUnmarked});
  text_ += line;
  for (std::size_t k = 0; marked && k < width; k += kStride) {
    const std::size_t at = cells[k].data() - line.data();
    const std::size_t mark =
        k == 0 ? std::string_view::npos : line.rfind(layout_.separator, at - 1);
    marks_.push_back(static_cast<std::uint32_t>(mark + 1));
  }
  // A series may begin after the lines from which the layout was found.
  for (std::size_t k = 0; k < std::min(width, cells.size()); ++k) {
    Column& column = layout_.columns[k];
    if (column.type == CellType::blank && !is_missing(cells[k])) {
      column.type = parse_number(cells[k]).valid() ? CellType::number : column.type;
    }
  }
}

std::string_view CellTable::cell(std::size_t row, std::size_t column) const {
  thread_local std::vector<std::string_view> cells;
  const Entry& entry = rows_[row];
  std::string_view text = line(entry);
  if (entry.marks != kUnmarked) {
    const std::size_t group = entry.marks + column / kStride;
    const bool last = (column / kStride + 1) * kStride >= layout_.columns.size();
    text = text.substr(marks_[group], last ? text.size() : marks_[group + 1] - marks_[group]);
    column %= kStride;
  }
  split(text, layout_.separator, cells);
  return column < cells.size() ? cells[column] : "";
}

/// One short series of a long table may not show the order of day and month.
void CellTable::settle_date_order() {
  if (options_.date_order || !layout_.date ||
      layout_.columns[*layout_.date].type != CellType::date) {
    return;
  }
  std::vector<RawRow> dates;
  for (std::size_t row = 0; row < size(); row += 1 + size() / 2000) {
    if (const auto date = parse_date(cell(row, *layout_.date))) {
      dates.push_back({.date = *date, .line = static_cast<std::uint32_t>(rows_[row].number)});
    }
  }
  try {
    options_.date_order = judge_date_order(dates);
  } catch (const InputError&) {
    options_.date_order.reset();  // Each series then names the line that it cannot read.
  }
}

SeriesInput CellTable::series(const ChosenColumn& column, const std::vector<std::uint32_t>* wanted,
                              const std::optional<Format>& earlier) const {
  InputOptions options = options_;
  options.column = column.name;
  TableLayout layout = layout_;
  layout.take_dates_of(column.index);
  RowParser parser(std::move(layout), column, options);
  std::vector<RawRow> raw;
  for (std::size_t k = 0; k < (wanted != nullptr ? wanted->size() : size()); ++k) {
    const std::size_t row = wanted != nullptr ? (*wanted)[k] : k;
    const Entry& entry = rows_[row];
    const auto found = entry.marks == kUnmarked
                           ? parser.parse(line(entry), entry.number)
                           : parser.parse(line(entry), entry.number,
                                          [&](std::size_t at) { return cell(row, at); });
    if (found) {
      raw.push_back(*found);
    }
  }
  RowReader reader(std::move(parser), std::move(raw), options, earlier);
  std::vector<Row> rows = reader.next().value_or(std::vector<Row>());
  return {{options, reader.format(), 0, std::move(rows)}, reader.warnings(), reader.left_out()};
}

}  // namespace svpf::detail
