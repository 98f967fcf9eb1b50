#include "host/io/input/row_parser.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

Message text_error(const std::string& where, const std::string& text, const std::string& column) {
  return message("{}: '{}' in '{}' is not a number; correct it, or give <missing='{}'>", where,
                 text, column, text);
}

/// The first column that is named like a ticker, or else the first of text.
std::optional<std::size_t> likely_key(const TableLayout& layout, std::size_t values) {
  std::optional<std::size_t> key;
  for (std::size_t k = 0; k < layout.columns.size(); ++k) {
    const Column& column = layout.columns[k];
    if (k == values || k == layout.date || column.counts) {
      continue;
    }
    if (column.named_as_key) {
      return k;
    }
    key = !key && column.type == CellType::text ? k : key;
  }
  return key;
}

}  // namespace

RowParser::RowParser(TableLayout layout, ChosenColumn column, const InputOptions& options)
    : layout_(std::move(layout)),
      column_(std::move(column)),
      missing_(options.missing),
      key_(likely_key(layout_, column_.index)),
      side_by_side_(std::ranges::any_of(layout_.columns, &Column::own_dates)),
      measures_(measure_columns(layout_, column_.index, options.realized)),
      reads_measures_(options.measures || !options.realized.empty()) {
  for (const std::string& text : missing_) {
    missing_numbers_.push_back(parse_number(text).with_point);
  }
  for (const std::string& name : options.inputs) {
    inputs_.push_back(find_key(layout_, name, "inputs"));
    if (inputs_.back() == column_.index || inputs_.back() == layout_.date) {
      throw InputError(message("<inputs> names '{}', which holds the {}", printable(name),
                               inputs_.back() == column_.index ? "series itself" : "dates"));
    }
  }
  for (const auto& [name, value] : options.where) {
    where_.emplace_back(find_key(layout_, name), trim(value));
  }
  for (std::size_t k = 0; k < layout_.columns.size() && options.column.empty(); ++k) {
    if (layout_.columns[k].type == CellType::blank && k != column_.index &&
        std::ranges::count(inputs_, k) == 0) {
      latecomers_.push_back(k);
    }
  }
}

bool RowParser::wanted() const {
  return std::all_of(where_.begin(), where_.end(),
                     [&](const auto& key) { return undoubled(cell(key.first)) == key.second; });
}

/// The column was chosen from the first lines, and a later rival must not lose in silence.
void RowParser::check_latecomers() {
  std::erase_if(latecomers_, [&](std::size_t k) {
    if (!parse_number(cell(k)).valid()) {
      return false;
    }
    layout_.columns[k].type = CellType::number;
    choose_column(layout_, "");
    return true;
  });
}

void RowParser::follow_key(std::uint32_t number) {
  const std::size_t hash = std::hash<std::string_view>()(cell(*key_));
  if (key_changes_.empty()) {
    first_key_ = printable(cell(*key_));
  }
  if (key_changes_.empty() || key_changes_.back().second != hash) {
    key_changes_.emplace_back(number, hash);
  }
}

std::optional<Message> RowParser::mixed(std::uint32_t line, std::uint32_t other) const {
  const auto key_at = [&](std::uint32_t at) {
    const auto after = std::partition_point(key_changes_.begin(), key_changes_.end(),
                                            [&](const auto& change) { return change.first <= at; });
    return after == key_changes_.begin() ? 0 : std::prev(after)->second;
  };
  if (!key_ || key_at(line) == key_at(other)) {
    return std::nullopt;
  }
  const std::string name = name_of_column(layout_, *key_);
  return message("column '{}' shows that the table holds several series; give <where={}> for one",
                 name, name + "=" + first_key_);
}

std::optional<Message> RowParser::mixed() const {
  if (!key_ || key_changes_.size() < 2 || !names_series(name_of_column(layout_, *key_))) {
    return std::nullopt;
  }
  return mixed(key_changes_[0].first, key_changes_[1].first);
}

std::optional<DateReadings> RowParser::read_date() const {
  std::optional<DateReadings> date = DateReadings{};
  if (layout_.date) {
    const bool numeric = layout_.columns[*layout_.date].type == CellType::number;
    date = numeric ? parse_numeric_date(cell(*layout_.date), layout_.coding)
                   : parse_date(cell(*layout_.date));
  }
  if (date && layout_.clock && !date->clock.present) {
    const std::optional<Clock> clock = parse_clock(cell(*layout_.clock));
    if (!clock) {
      return std::nullopt;
    }
    date->clock = *clock;
  }
  return date;
}

/// For a row with no date: a note or a total, as opposed to a row with a slip in it.
bool RowParser::may_be_footer(const RawRow& row, bool is_text) const {
  if (dated()) {
    const std::string_view date = cell(layout_.date ? *layout_.date : layout_.clock.value_or(0));
    return !(row.number.valid() && nearly_a_number(date));
  }
  const bool labelled = layout_.columns[0].type == CellType::number && !is_missing(cell(0)) &&
                        !parse_number(cell(0)).valid() && !nearly_a_number(cell(0));
  return labelled || (is_text && !nearly_a_number(cell(column_.index)));
}

void RowParser::check_width(std::uint32_t number) const {
  const std::size_t width = layout_.columns.size();
  const auto extra = cells_.begin() + static_cast<std::ptrdiff_t>(std::min(width, cells_.size()));
  const bool too_long = std::any_of(extra, cells_.end(), [](auto c) { return !c.empty(); });
  // With spaces between columns, a short row does not show which of its cells is absent.
  const bool unclear =
      layout_.separator == ' ' && cells_.size() < width && column_.index < cells_.size();
  if (too_long || unclear) {
    throw InputError(message(
        "line {} has {} cells where the table has {}; quote numbers that contain the separator, "
        "write NA for gaps, or give <separator>",
        number, cells_.size(), width));
  }
}

std::optional<RawRow> RowParser::parse(std::string_view line, std::uint32_t number) {
  const bool closed = split(line, layout_.separator, cells_);
  const bool empty = std::all_of(cells_.begin(), cells_.end(), [](auto c) { return c.empty(); });
  return empty && trim(line) != "\"\"" ? std::nullopt : parse_cells(line, number, closed);
}

std::optional<RawRow> RowParser::parse(
    std::string_view line, std::uint32_t number,
    const std::function<std::string_view(std::size_t)>& cell_at) {
  cells_.resize(layout_.columns.size());
  for (const std::size_t k : {std::size_t{0}, layout_.date.value_or(0), layout_.clock.value_or(0),
                              key_.value_or(0), column_.index}) {
    cells_[k] = cell_at(k);
  }
  for (const auto& key : where_) {
    cells_[key.first] = cell_at(key.first);
  }
  for (const auto* columns : {&measures_, &inputs_}) {
    for (const std::size_t k : *columns) {
      cells_[k] = cell_at(k);
    }
  }
  return parse_cells(line, number, true);
}

std::optional<RawRow> RowParser::parse_cells(std::string_view line, std::uint32_t number,
                                             bool closed) {
  if (cell(0).starts_with("# ") || cell(0) == "#") {
    return std::nullopt;
  }
  const std::string_view value = cell(column_.index);
  // Beside a longer series, a shorter one has neither a date nor a value.
  if (!wanted() || (side_by_side_ && is_missing(value) && is_missing(cell(*layout_.date)))) {
    return std::nullopt;
  }
  const bool absent = is_absent(value);
  RawRow row{.number = absent ? Number{} : parse_number(value), .line = number};
  const bool is_text = !absent && !row.number.valid();
  const std::optional<DateReadings> date = read_date();

  const auto where = [&] { return fmt::format("line {}", number); };
  if (dated() ? !date : may_be_footer(row, is_text)) {
    if (interruption_.parts.empty()) {
      interruption_ = dated() || !is_text
                          ? message("{}: '{}' has no {} like the other rows; correct or remove it",
                                    where(), printable(line), dated() ? "valid date" : "numbers")
                          : text_error(where(), printable(value), column_.name);
    }
    if (const char* const name = other_calendar(cell(layout_.date.value_or(0)), true)) {
      throw InputError(
          message("{}: '{}' looks like a date of the {} calendar; write it in the Gregorian one",
                  where(), printable(cell(layout_.date.value_or(0))), name));
    }
    if (may_be_footer(row, is_text)) {
      return std::nullopt;
    }
  }
  if (!interruption_.parts.empty()) {
    throw InputError(interruption_);
  }
  if (!closed) {
    throw InputError(where() +
                     " ends inside quotes; close them, or remove the one that opens them");
  }
  check_width(number);
  if (is_text) {
    texts_[number] = printable(value);
  }
  if (stands_for_missing(row.number)) {
    row.number = {};
  }
  check_latecomers();
  if (key_) {
    follow_key(number);
  }
  if (reads_measures_ && has_measures()) {
    const Number first = parse_number(cell(measures_.front()));
    const Number last = parse_number(cell(measures_.back()));
    const auto measure = [&](double Number::*way) {
      return static_cast<float>(measures_.size() == 1 ? measure_of_variance(first.*way)
                                                      : measure_of_range(first.*way, last.*way));
    };
    row.measure = {measure(&Number::with_point), measure(&Number::with_comma)};
  }
  for (const std::size_t k : inputs_) {
    input_cells_[number].emplace_back(cell(k));
  }
  row.date = date.value_or(DateReadings{});
  return row;
}

bool RowParser::is_absent(std::string_view text) const {
  return is_missing(text) || std::ranges::count(missing_, text) > 0;
}

bool RowParser::stands_for_missing(const Number& number) const {
  return std::ranges::count(missing_numbers_,
                            std::isnan(number.with_point) ? number.with_comma : number.with_point) >
         0;
}

std::vector<double> RowParser::take_inputs(std::uint32_t line, Decimal decimal,
                                           const std::string& where) {
  const auto cells = input_cells_.extract(line);
  std::vector<double> values;
  for (const std::string& text : cells.mapped()) {
    const Number number = parse_number(text);
    const double value = decimal == Decimal::point ? number.with_point : number.with_comma;
    const bool absent = is_absent(text) || stands_for_missing(number);
    if (!absent && std::isnan(value)) {
      throw InputError(
          message("{}: the input '{}' in '{}' is not a number like the series'; correct it", where,
                  printable(text), name_of_column(layout_, inputs_[values.size()])) +
          message(number.valid() ? ", or check <decimal>" : ""));
    }
    values.push_back(absent ? kMissing : value);
  }
  return values;
}

void RowParser::require_no_text(std::uint32_t line, const std::string& where) const {
  const auto text = texts_.find(line);
  if (text != texts_.end()) {
    throw InputError(text_error(where, text->second, column_.name));
  }
}

}  // namespace svpf::detail
