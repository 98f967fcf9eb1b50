#include "host/io/input/holdings.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "host/io/input/columns.hpp"
#include "host/io/input/conventions.hpp"
#include "host/io/input/holding_columns.hpp"
#include "host/io/input/labels.hpp"
#include "host/io/input/numbers.hpp"
#include "host/scales/incidents.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

/// The currency that an amount is written with, by one of its names; empty if there is none.
std::string currency_of(std::string_view amount) {
  std::string mark(amount);
  for (const std::string_view part : {"\u2212", "\u2013", "\u2019", "\u00A0", "\u202F", "\u2009"}) {
    for (std::size_t at = 0; (at = mark.find(part)) != mark.npos;) {
      mark.erase(at, part.size());
    }
  }
  std::erase_if(mark, [](char c) {
    return is_digit(c) || std::string_view(" .,'+-()").find(c) != std::string_view::npos;
  });
  const std::map<std::string, std::string> same{
      {"e", ""}, {"E", ""}, {"USD", "$"}, {"US$", "$"}, {"EUR", "€"}, {"GBP", "£"}, {"JPY", "¥"}};
  return same.contains(mark) ? same.at(mark) : mark;
}

class HoldingsReader {
  using Line = HoldingsTable::Line;
  struct Entry {
    const Line* line;
    bool cash;
    double value = 0;
    std::int32_t day = Stamp::kNoDay;
  };

 public:
  HoldingsReader(const HoldingsTable& table, const HoldingsOptions& options)
      : table_(table), options_(options), columns_(HoldingColumns::of(table, options)) {
    found_.counts = columns_.counts;
    found_.column = table.names[columns_.size];
  }

  HoldingsRead read() && {
    gather();
    read_dates();
    read_amounts();
    std::map<std::int32_t, std::vector<Entry>> books;
    for (const Entry& entry : entries_) {
      books[entry.day].push_back(entry);
    }
    entries_.clear();
    for (const auto& [day, entries] : books) {
      found_.holdings.clear();
      for (const Entry& entry : without_totals(entries)) {
        entries_.push_back(entry);
        found_.holdings.push_back(
            {entry.cash && lower(name(entry)) != "cash" ? "cash" : name(entry),
             entry.cash ? entry.value : signed_size(entry)});
      }
      if (books.size() > 1) {
        found_.dated.push_back({Stamp{day}.iso(), found_.holdings});
      }
    }
    require_one_currency();
    if (found_.holdings.empty()) {
      throw InputError(message("{} lists no holdings", table_.source));
    }
    doubt_the_dates();
    return std::move(found_);
  }

 private:
  [[nodiscard]] std::string name(const Entry& entry) const {
    return std::string(entry.line->at(columns_.series));
  }
  [[nodiscard]] std::string_view cell(const Entry& entry, std::optional<std::size_t> k) const {
    return k ? entry.line->at(*k) : "";
  }
  [[nodiscard]] bool is_series(std::string_view name) const {
    return std::ranges::any_of(options_.series,
                               [&](auto& each) { return lower(each) == lower(name); });
  }
  [[noreturn]] void refuse(const Line& line, const std::string& cause) const {
    throw InputError(message("{} of {} {}", line.where, table_.source, cause));
  }
  [[noreturn]] void refuse_amount(const Line& line) const {
    refuse(line, fmt::format("must be a name and an amount of money, like AAPL,-40000; not '{}'",
                             printable(fmt::to_string(fmt::join(line.cells, ",")))));
  }

  /// Whether no cell has slipped into another's column.
  [[nodiscard]] bool is_whole(const Line& line) const {
    const auto blank_from = [](const std::vector<std::string>& cells, std::size_t k) {
      return std::ranges::all_of(std::span(cells).subspan(std::min(k, cells.size())),
                                 &std::string::empty);
    };
    return blank_from(line.cells, table_.names.size()) &&
           blank_from(table_.names, line.cells.size());
  }

  /// A heading or a footnote.
  [[nodiscard]] bool is_remark(const Line& line) const {
    const auto is_number = [](auto& cell) { return parse_number(cell).valid(); };
    const bool is_sentence = std::ranges::count(line.at(0), ' ') > 1 || line.at(0).ends_with(':');
    const bool alone = std::ranges::count_if(line.cells, &std::string::size) == 1;
    return !is_series(line.at(columns_.series)) && !is_series(line.at(0)) &&
           !is_number(line.cells.size() > columns_.size ? line.cells[columns_.size]
                                                        : line.cells[0]) &&
           (alone ? is_sentence || table_.names.size() > 3 : is_sentence && !is_whole(line));
  }

  void gather() {
    Incidents remarks;
    std::vector<std::string> pending;
    for (const Line& line : table_.lines) {
      const std::string_view own = line.at(columns_.series);
      const Number size = parse_number(line.at(columns_.size));
      const bool cash =
          means_cash(own) || ((is_missing(own) || own.ends_with("**")) && !is_series(own) &&
                              std::ranges::any_of(line.cells, means_cash));
      if (line.cells == table_.names) {
        continue;
      }
      if (!entries_.empty() && heads_holdings({line.cells.begin(), line.cells.end()})) {
        found_.warnings.push_back(
            message("Only the first table of {} was read. Another begins at {}.", table_.source,
                    line.where));
        break;
      }
      if (size.valid() && !size.percent && (is_whole(line) || says_total(line))) {
        entries_.push_back({&line, cash});
        for (const std::string& where : std::exchange(pending, {})) {
          remarks.add(where);
        }
      } else if (is_remark(line)) {
        pending.push_back(line.where);  // Those at the end are footnotes, and need no word.
      } else if (size.valid() || !(cash || says_total(line))) {
        refuse_amount(line);
      }
    }
    if (remarks.count > 0) {
      found_.warnings.push_back(message("These lines of {} hold no amount, and were left out: {}.",
                                        table_.source, remarks.list()));
    }
  }

  void read_dates() {
    std::vector<std::string> labels;
    for (const Entry& entry : entries_) {
      if (!is_missing(cell(entry, columns_.date)) && !says_total(*entry.line)) {
        labels.emplace_back(cell(entry, columns_.date));
      }
    }
    if (std::set(labels.begin(), labels.end()).size() < 2) {
      return;
    }
    const std::vector<Stamp> stamps = dates_of_labels(labels, "date").stamps;
    std::map<std::string, std::int32_t, std::less<>> day_of;
    for (std::size_t k = 0; k < stamps.size(); ++k) {
      day_of[labels[k]] = stamps[k].day;
    }
    std::int32_t above = Stamp::kNoDay;
    for (Entry& entry : entries_) {
      const auto day = day_of.find(cell(entry, columns_.date));
      if (day == day_of.end() && !says_total(*entry.line)) {
        refuse(*entry.line, "has no clear date, where others have one; write it like 2020-01-31");
      }
      above = entry.day = day == day_of.end() ? above : day->second;
    }
    std::erase_if(entries_, [](const Entry& entry) { return entry.day == Stamp::kNoDay; });
  }

  /// The books of two dates share most of their holdings. Lots that were bought then, or trades, do
  /// not.
  void doubt_the_dates() {
    std::size_t kept = 0;
    std::size_t all = 0;
    std::set<std::string> before;
    for (const DatedHoldings& book : found_.dated) {
      std::set<std::string> held;
      std::ranges::transform(book.holdings, std::inserter(held, held.end()), &Holding::series);
      kept += std::ranges::count_if(held, [&](auto& name) { return before.contains(name); });
      all += before.empty() ? 0 : std::max(held.size(), before.size());
      before = std::move(held);
    }
    if (2 * kept < all) {
      found_.warnings.push_back(message(
          "{} has other holdings at each date in its column '{}'. Each date was taken to list the "
          "whole book, so only those of {} are held now. If they are all held, remove that column.",
          table_.source, printable(table_.names[columns_.date.value_or(0)]),
          found_.dated.back().time));
    }
  }

  void read_amounts() {
    std::vector<RawRow> amounts;
    for (const Entry& entry : entries_) {
      amounts.push_back({.number = parse_number(cell(entry, columns_.size)),
                         .line = static_cast<std::uint32_t>(amounts.size())});
    }
    const auto only_comma = [](const RawRow& row) { return std::isnan(row.number.with_point); };
    const auto only_point = [](const RawRow& row) { return std::isnan(row.number.with_comma); };
    // Money seldom has three decimals, so 40,000 is forty thousand. With 40.000 it is not so clear.
    const auto doubtful = std::ranges::find_if(amounts, [](const RawRow& row) {
      return std::abs(row.number.with_point) < std::abs(row.number.with_comma);
    });
    const auto comma = std::ranges::find_if(amounts, only_comma);
    const bool point = std::ranges::any_of(amounts, only_point);
    if (comma != amounts.end() && point) {
      refuse(*entries_[comma->line].line, "has a decimal comma, where others have a point");
    }
    if (comma == amounts.end() && !point && !options_.decimal && doubtful != amounts.end()) {
      throw InputError(
          message("{} of {}: the point may be a decimal or a thousands separator; "
                  "give <decimal=point> or <decimal=comma>",
                  entries_[doubtful->line].line->where, table_.source));
    }
    const bool commas = comma != amounts.end() || (!point && options_.decimal == Decimal::comma);
    for (const RawRow& row : amounts) {
      entries_[row.line].value = commas ? row.number.with_comma : row.number.with_point;
    }
  }

  [[nodiscard]] bool says_total(const Line& line) const {
    const auto says = [](std::string_view cell) {
      return has_word(cell, "total totals subtotal sum summe gesamt");
    };
    const std::string_view own = line.at(columns_.series);
    return !is_series(own) && !means_cash(own) &&
           (is_missing(own) ? std::ranges::any_of(line.cells, says) : says(own));
  }

  /// A share may be named like a total, so a total must also be a sum: of all the others, or of
  /// those since the last total.
  std::vector<Entry> without_totals(const std::vector<Entry>& entries) {
    const auto may_be_total = [&](const Entry& entry) {
      return !entry.cash && (says_total(*entry.line) || name(entry).empty());
    };
    std::array<double, 4> sums{};  // of all, and since the last total; then the same without cash
    double gross = 0;
    for (const Entry& entry : entries) {
      const double value = may_be_total(entry) ? 0 : entry.value;
      sums[0] += value;
      sums[2] += entry.cash ? 0 : value;
      gross += std::abs(value);
    }
    std::vector<Entry> kept;
    for (const Entry& entry : entries) {
      if (!may_be_total(entry)) {
        kept.push_back(entry);
        sums[1] += entry.value;
        sums[3] += entry.cash ? 0 : entry.value;
        continue;
      }
      const auto matches = [&](double sum) { return std::abs(sum - entry.value) <= 1e-3 * gross; };
      if (std::ranges::none_of(sums, matches) && !columns_.side) {
        if (!says_total(*entry.line)) {
          refuse_amount(*entry.line);
        }
        if (options_.series.empty() && name(entry).find(' ') == std::string::npos) {
          kept.push_back(entry);
          continue;
        }
        found_.warnings.push_back(
            message("At {}, {} has a total that is not the sum of its holdings. It was left out; "
                    "check that the file is whole.",
                    entry.line->where, table_.source));
      }
      sums[1] = sums[3] = 0;
    }
    return kept;
  }

  void require_one_currency() const {
    const bool converted = names_own_currency(found_.column);
    std::set<std::string> codes;
    std::set<std::string> marks;
    for (const Entry& entry : entries_) {
      const std::string_view code = cell(entry, columns_.currency);
      if (!entry.cash) {  // Pence are GBp, and pounds GBP.
        codes.insert(converted || is_missing(code) ? "" : code == "GBp" ? "gbx" : lower(code));
        marks.insert(currency_of(cell(entry, columns_.size)));
      }
    }
    for (std::set<std::string>* found : {&codes, &marks}) {
      found->erase("");
      if (found->size() > 1) {
        std::string all = printable(fmt::to_string(fmt::join(*found, ", ")));
        std::ranges::transform(all, all.begin(), [](char c) { return is_letter(c) ? c & ~32 : c; });
        throw InputError(message(
            "{} holds several currencies, {}, which cannot be added up. Give the values in one, in "
            "a column that is named like `value USD`",
            table_.source, all));
      }
    }
  }

  [[nodiscard]] double signed_size(const Entry& entry) const {
    const auto number = [&](std::optional<std::size_t> k) {
      const Number found = parse_number(cell(entry, k));
      return std::isnan(found.with_point) ? found.with_comma : found.with_point;
    };
    if (number(columns_.strike) > 0) {
      refuse(*entry.line,
             "is an option, whose risk is not that of a series; give its delta in money");
    }
    if (const double each = number(columns_.multiplier); columns_.counts && each > 0 && each != 1) {
      refuse(*entry.line, "has a multiplier, so its size is no number of shares; give its `value`");
    }
    const int side = side_of(cell(entry, columns_.side));
    const bool negative = entry.value < 0 || number(columns_.quantity) < 0;
    if (columns_.side && entry.value != 0 && (side == 0 || (side > 0 && negative))) {
      refuse(*entry.line,
             fmt::format("has '{}' in its column '{}'; write long, or short for a negative size",
                         printable(cell(entry, columns_.side)),
                         printable(table_.names[*columns_.side])));
    }
    return side < 0 || negative ? -std::abs(entry.value) : entry.value;
  }

  const HoldingsTable& table_;
  const HoldingsOptions& options_;
  const HoldingColumns columns_;
  std::vector<Entry> entries_;
  HoldingsRead found_;
};

/// A table with a line for each date and a column for each series, as one with a line for each
/// holding. Any other gives nothing.
std::optional<HoldingsTable> lengthened(const HoldingsTable& table,
                                        const HoldingsOptions& options) {
  const auto is_dated = [](const HoldingsTable::Line& line) {
    return parse_date(line.at(0)).has_value();
  };
  const auto is_series = [&](const std::string& name) {
    return std::ranges::any_of(options.series,
                               [&](auto& each) { return lower(each) == lower(name); });
  };
  if (table.lines.empty() || !std::ranges::all_of(table.lines, is_dated) ||
      heads_holdings({table.names.begin(), table.names.end()}) ||
      !(options.series.empty() || std::ranges::any_of(table.names, is_series))) {
    return std::nullopt;
  }
  HoldingsTable longer{table.source, {"date", "series", "value"}};
  for (const HoldingsTable::Line& line : table.lines) {
    const std::size_t before = longer.lines.size();
    for (std::size_t k = 1; k < std::max(table.names.size(), line.cells.size()); ++k) {
      if (!line.at(k).empty()) {
        longer.lines.push_back(
            {{line.cells[0], k < table.names.size() ? table.names[k] : "", line.cells[k]},
             line.where});
      }
    }
    if (longer.lines.size() == before) {
      longer.lines.push_back({{line.cells[0], "cash", "0"}, line.where});
    }
  }
  return longer;
}

}  // namespace

std::vector<std::string> HoldingsRead::names() const {
  std::vector<std::string> all;
  std::set<std::string> known;
  const auto add = [&](const Holding& holding) {
    if (known.insert(holding.series).second) {
      all.push_back(holding.series);
    }
  };
  std::ranges::for_each(holdings, add);
  for (const DatedHoldings& book : dated) {
    std::ranges::for_each(book.holdings, add);
  }
  return all;
}

HoldingsRead holdings_in(const HoldingsTable& table, const HoldingsOptions& options) {
  if (table.names.size() < 2) {
    throw InputError(message("{} needs a column of names, and one of values", table.source));
  }
  const std::optional<HoldingsTable> longer = lengthened(table, options);
  return HoldingsReader(longer ? *longer : table, options).read();
}

}  // namespace svpf::detail
