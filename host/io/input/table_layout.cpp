#include "host/io/input/table_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "host/io/input/columns.hpp"
#include "host/io/input/date_column.hpp"
#include "host/io/input/numbers.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kMaxHeaderRows = 16;

CellType type_of(std::string_view cell) {
  if (is_missing(cell)) {
    return CellType::blank;
  }
  if (parse_number(cell).valid()) {
    return CellType::number;
  }
  if (parse_date(cell)) {
    return CellType::date;
  }
  return parse_clock(cell) ? CellType::clock : CellType::text;
}

struct Row {
  std::vector<std::string_view> cells;
  std::vector<CellType> types;

  Row(const TextLine& line, char separator) {
    split(line.text, separator, cells);
    std::transform(cells.begin(), cells.end(), std::back_inserter(types), type_of);
  }

  [[nodiscard]] std::string_view cell(std::size_t k) const {
    return k < cells.size() ? cells[k] : "";
  }
  [[nodiscard]] CellType type(std::size_t k) const {
    return k < types.size() ? types[k] : CellType::blank;
  }
  [[nodiscard]] std::size_t count(CellType wanted) const {
    return std::count(types.begin(), types.end(), wanted);
  }
  /// Without empty cells at the end.
  [[nodiscard]] std::size_t used() const {
    return cells.rend() -
           std::find_if(cells.rbegin(), cells.rend(), [](auto c) { return !c.empty(); });
  }
};

/// How much of the lines reads as numbers and dates with this separator.
double fit(std::span<const TextLine> lines, char separator) {
  double score = 0;
  for (const TextLine& line : lines) {
    const Row row(line, separator);
    const auto filled = static_cast<double>(row.cells.size() - row.count(CellType::blank));
    if (row.count(CellType::number) > 0 && (separator == kNoSeparator || row.cells.size() > 1)) {
      score += 1 - static_cast<double>(row.count(CellType::text)) / filled;
    }
  }
  return score;
}

/// "12,5" may be one number or two. Only a header, or an option, can tell.
char one_column_or_two(std::span<const TextLine> lines, char separator,
                       const InputOptions& options) {
  const auto first = std::find_if(lines.begin(), lines.end(), [](const TextLine& line) {
    return Row(line, kNoSeparator).count(CellType::number) > 0;
  });
  if (first != lines.begin()) {
    return Row(*(first - 1), separator).cells.size() > 1 ? separator : kNoSeparator;
  }
  if (options.decimal) {
    return kNoSeparator;
  }
  throw Unsettled(
      message("line {}: '{}' may be one number or two columns; give <decimal> for one, or "
              "<separator> for two",
              first->number, printable(first->text)));
}

char find_separator(std::span<const TextLine> lines, const InputOptions& options) {
  if (options.separator) {
    return *options.separator;
  }
  char best = kNoSeparator;
  double best_fit = 0;
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    const double score = fit(lines, separator);
    // Spaces also stand inside dates and titles, so they must win clearly.
    if (score > best_fit * (separator == ' ' ? 1.2 : 1.01)) {
      best = separator;
      best_fit = score;
    }
  }
  const double whole = fit(lines, kNoSeparator);
  if (whole == 0 || whole < 0.9 * best_fit) {
    return best;
  }
  return best_fit < 0.5 * whole ? kNoSeparator : one_column_or_two(lines, best, options);
}

template <class Key>
Key most_common(const std::map<Key, int>& counts, Key none) {
  const auto best =
      std::max_element(counts.rbegin(), counts.rend(),
                       [](const auto& a, const auto& b) { return a.second < b.second; });
  return best != counts.rend() ? best->first : none;
}

Column profile(std::span<const Row* const> rows, std::size_t k) {
  Column column{.counts = rows.size() >= 3};
  std::map<CellType, int> types;
  std::size_t dates = 0;
  std::size_t negatives = 0;
  // The first rows may still be a header.
  const std::size_t skipped = rows.size() > (rows[0]->cell(k).empty() ? 1 : 4) ? 1 : 0;
  for (std::size_t i = skipped; i < rows.size(); ++i) {
    if (rows[i]->type(k) != CellType::blank) {
      ++types[rows[i]->type(k)];
    }
    dates += parse_numeric_date(rows[i]->cell(k)) ? 1 : 0;
    negatives += rows[i]->type(k) == CellType::number && rows[i]->cell(k).starts_with('-') ? 1 : 0;
    column.counts =
        column.counts && (i == skipped || parse_number(rows[i]->cell(k)).with_point ==
                                              parse_number(rows[i - 1]->cell(k)).with_point + 1);
  }
  column.type = most_common(types, CellType::blank);
  column.numeric_dates = 5 * dates >= 4 * (rows.size() - skipped);
  column.both_signs = 5 * negatives >= rows.size() && 5 * negatives <= 4 * rows.size();
  return column;
}

bool begins_json(std::string_view line) {
  const std::string_view rest = trim(line.substr(std::min<std::size_t>(line.size(), 1)));
  return line.find_first_of("[{") == 0 &&
         (rest.empty() || rest.find_first_of("[{\"-0123456789") == 0);
}

class TableFinder {
 public:
  TableFinder(std::span<const TextLine> lines, const InputOptions& options)
      : lines_(lines), order_given_(options.date_order.has_value()) {
    layout_.separator = find_separator(lines, options);
    for (const TextLine& line : lines) {
      rows_.emplace_back(line, layout_.separator);
    }
  }

  TableLayout find() && {
    profile_columns();
    find_first_row();
    read_header();
    find_dates();
    require_gregorian();
    find_own_dates();
    find_decimal();
    return std::move(layout_);
  }

 private:
  [[nodiscard]] std::optional<std::size_t> first_of(CellType type) const {
    std::optional<std::size_t> found;
    for (std::size_t k = layout_.columns.size(); k-- > 0;) {
      found = layout_.columns[k].type == type ? k : found;
    }
    return found;
  }

  void profile_columns() {
    std::map<std::size_t, int> widths;
    for (const Row& row : rows_) {
      if (row.count(CellType::number) > 0) {
        ++widths[row.cells.size()];
      }
    }
    const std::size_t width = most_common<std::size_t>(widths, 0);
    if (width == 0) {
      throw Unsettled(message(
          lines_.empty() ? "the input is empty"
                         : "the input has no rows of numbers: every value is missing or text. "
                           "Check the file, <separator> and <encoding>"));
    }
    std::vector<const Row*> typical;
    for (const Row& row : rows_) {
      if (row.count(CellType::number) > 0 && row.cells.size() == width) {
        typical.push_back(&row);
      }
    }
    for (std::size_t k = 0; k < width; ++k) {
      layout_.columns.push_back(profile(typical, k));
    }
    layout_.date = first_of(CellType::date);
    layout_.clock = first_of(CellType::clock);
  }

  /// Whether every column holds what it usually does, with a number among them.
  [[nodiscard]] bool is_sound(const Row& row) const {
    bool has_number = false;
    for (std::size_t k = 0; k < layout_.columns.size(); ++k) {
      const Column& column = layout_.columns[k];
      const bool essential = k == layout_.date || (k == 0 && column.counts && row.cells.size() > 1);
      if (row.type(k) != column.type && column.type != CellType::text &&
          (essential || row.type(k) != CellType::blank)) {
        return false;
      }
      has_number = has_number || (column.type == CellType::number && row.type(k) == column.type);
    }
    return has_number;
  }

  /// A row with gaps or slips, which must be read (or refused) and not taken for a header.
  [[nodiscard]] bool belongs_to_table(const Row& row) const {
    if (layout_.date) {
      return row.type(*layout_.date) == CellType::date || nearly_a_number(row.cell(*layout_.date));
    }
    const std::size_t k = first_of(CellType::number).value_or(0);
    const bool all_missing = row.used() > 0 && row.count(CellType::blank) == row.cells.size();
    return all_missing || row.type(k) == CellType::number || nearly_a_number(row.cell(k));
  }

  void find_first_row() {
    auto first =
        std::find_if(rows_.begin(), rows_.end(), [&](const Row& r) { return is_sound(r); });
    if (first == rows_.end()) {
      first = std::find_if(rows_.begin(), rows_.end(),
                           [&](const Row& r) { return belongs_to_table(r); });
    }
    while (first != rows_.begin() && belongs_to_table(*(first - 1))) {
      --first;
    }
    layout_.first_row = first - rows_.begin();
    if (first == rows_.end()) {
      throw Unsettled(message("the input has no table of numbers; check the file and <separator>"));
    }
  }

  /// For a header that is one name short: whether it is the first column that has none.
  [[nodiscard]] bool first_is_unnamed(const Row& header) const {
    const Column& first = layout_.columns[0];
    const CellType second = layout_.columns[1].type;
    if (is_date_name(header.cell(0))) {
      return second == CellType::date ||
             (first.numeric_dates && layout_.columns[1].numeric_dates) ||
             (second == CellType::clock && !is_date_name(header.cell(1)));
    }
    return first.type != CellType::number || first.counts || first.numeric_dates;
  }

  void read_header() {
    const std::size_t width = layout_.columns.size();
    std::size_t used = 0;
    for (std::size_t i = layout_.first_row; i < rows_.size(); ++i) {
      used = rows_[i].cells.size() == width ? std::max(used, rows_[i].used()) : used;
    }
    for (std::size_t up = 1; up <= std::min(layout_.first_row, kMaxHeaderRows); ++up) {
      const std::size_t i = layout_.first_row - up;
      const Row& header = rows_[i];
      // Separators that end every row may end the header too.
      const std::size_t spare = std::min(header.cells.size() - header.used(), width - used);
      const std::size_t size = header.cells.size() - spare;
      const bool shifted = size + 1 == used && first_is_unnamed(header);
      const bool fits = shifted || (layout_.separator == ' ' ? size == used : size >= used);
      if (up == 1 && !fits && size > 1 && is_date_name(header.cell(0)) &&
          layout_.separator != ' ') {
        throw InputError(fmt::format(
            "line {} names {} columns, but the rows below have {}; name them all, and quote "
            "numbers that contain the separator",
            lines_[i].number, size, used));
      }
      if (!fits || (up > 1 && lines_[i].number + 1 != lines_[i + 1].number)) {
        return;
      }
      name_columns(header, shifted ? 1 : 0);
    }
  }

  void name_columns(const Row& header, std::size_t shift) {
    layout_.columns.resize(std::max(layout_.columns.size(), header.used() + shift));
    for (std::size_t k = 0; k < header.used(); ++k) {
      if (!header.cells[k].empty()) {
        layout_.columns[k + shift].names.push_back(undoubled(header.cells[k]));
      }
    }
  }

  /// Those that are of the column's usual type.
  [[nodiscard]] std::vector<std::string_view> cells_of(std::size_t k) const {
    std::vector<std::string_view> cells;
    for (const Row& row : std::span(rows_).subspan(layout_.first_row)) {
      if (row.type(k) == layout_.columns[k].type) {
        cells.push_back(row.cell(k));
      }
    }
    return cells;
  }

  /// A date that seldom changes, such as a contract's month, yields to one that does.
  void find_dates() {
    const std::size_t width = layout_.columns.size();
    if (width == 1 ||
        (layout_.date && (layout_.clock || mostly_changes(cells_of(*layout_.date))))) {
      return;
    }
    for (std::size_t k = 0; k < width; ++k) {
      const Column& column = layout_.columns[k];
      const std::vector<std::string_view> cells = cells_of(k);
      const auto coding = date_coding(column, cells, k == 0, order_given_);
      if ((coding || column.type == CellType::date) && (!layout_.date || mostly_changes(cells))) {
        layout_.date = k;
        layout_.coding = coding.value_or(DateCoding());
        return;
      }
    }
    for (std::size_t k = width; k-- > 0 && !layout_.date;) {
      layout_.unread = looks_like_time(layout_.columns[k], cells_of(k)) ? k : layout_.unread;
    }
  }

  void require_gregorian() const {
    const std::optional<std::size_t> k = layout_.date ? layout_.date : layout_.unread;
    for (const std::size_t i : {layout_.first_row, rows_.size() - 1}) {
      const std::string_view cell = k ? rows_[i].cell(*k) : "";
      if (const char* const name = other_calendar(cell)) {
        throw InputError(fmt::format(
            "line {}: '{}' looks like a date of the {} calendar; write the dates in the Gregorian "
            "one, like 2020-01-31",
            lines_[i].number, printable(cell), name));
      }
    }
  }

  /// A second column of dates begins another series if it bears the first's name, or if the same
  /// kinds of column follow both.
  void find_own_dates() {
    std::vector<Column>& columns = layout_.columns;
    const std::size_t first = layout_.date.value_or(0);
    if (!layout_.date || columns[first].type != CellType::date) {
      return;
    }
    std::size_t next = columns.size();
    for (std::size_t k = next; k-- > first + 2;) {
      if (columns[k].type != CellType::date) {
        continue;
      }
      const std::size_t width = std::exchange(next, k) - k;
      const bool named = !columns[k].names.empty() && !columns[first].names.empty() &&
                         columns[k].names[0].starts_with(columns[first].names[0]);
      columns[k].own_dates =
          width > 1 && (named || (k - first) % width == 0) && mostly_changes(cells_of(k));
    }
  }

  void find_decimal() {
    bool point = false;
    bool comma = false;
    for (std::size_t i = layout_.first_row; i < rows_.size(); ++i) {
      for (const std::string_view cell : rows_[i].cells) {
        const Number number = parse_number(cell);
        point = point || (number.valid() && std::isnan(number.with_comma));
        comma = comma || (number.valid() && std::isnan(number.with_point));
      }
    }
    if (point != comma) {
      layout_.decimal = point ? Decimal::point : Decimal::comma;
    }
  }

  std::span<const TextLine> lines_;
  bool order_given_;
  std::vector<Row> rows_;
  TableLayout layout_;
};

}  // namespace

bool TableLayout::has_header() const {
  return std::any_of(columns.begin(), columns.end(),
                     [](const Column& c) { return !c.names.empty(); });
}

void TableLayout::take_dates_of(std::size_t values) {
  for (std::size_t k = 0; k < values; ++k) {
    if (columns[k].own_dates) {
      date = k;
      clock = columns[k + 1].type == CellType::clock ? std::optional(k + 1) : std::nullopt;
    }
  }
}

bool nearly_a_number(std::string_view cell) {
  const std::string word = lower(cell.substr(0, 10));
  if (word == "inf" || word == "-inf" || word == "+inf" || word.ends_with("infinity") ||
      (cell.starts_with('#') && (cell.ends_with('!') || cell.ends_with('?')))) {
    return true;
  }
  const auto digits = static_cast<std::size_t>(std::count_if(cell.begin(), cell.end(), is_digit));
  const auto letters = static_cast<std::size_t>(std::count_if(cell.begin(), cell.end(), is_letter));
  return digits >= 2 && digits > letters && !is_letter(cell.front());
}

TableLayout find_table(std::span<const TextLine> lines, const InputOptions& options) {
  if (!lines.empty() && begins_json(trim(lines.front().text))) {
    throw InputError("the file is JSON; export its dates and values as CSV");
  }
  TableLayout layout = TableFinder(lines, options).find();
  for (Column& column : layout.columns) {
    column.named_as_key = std::ranges::any_of(column.names, names_series);
  }
  return layout;
}

}  // namespace svpf::detail
