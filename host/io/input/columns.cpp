#include "host/io/input/columns.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <numeric>
#include <set>

#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {

std::string words_of(std::string_view name) {
  std::string words = " ";
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = name[i];
    const bool part = is_letter(c) || is_digit(c) || (c & 0x80) != 0;
    const bool hump = i > 0 && c >= 'A' && c <= 'Z' && name[i - 1] >= 'a' && name[i - 1] <= 'z';
    if ((!part || hump) && words.back() != ' ') {
      words += ' ';
    }
    if (part) {
      words += c;
    }
  }
  return lower(words.back() == ' ' ? words : words + ' ');
}

bool has_word(std::string_view name, std::string_view list) {
  const std::string words = words_of(name);
  for (std::size_t start = 1, end = 0; (end = words.find(' ', start)) != words.npos;
       start = end + 1) {
    const std::string_view word = std::string_view(words).substr(start, end - start);
    for (std::size_t at = list.find(word); at != list.npos; at = list.find(word, at + 1)) {
      const std::size_t after = at + word.size();
      if ((at == 0 || list[at - 1] == ' ') && (after == list.size() || list[after] == ' ')) {
        return true;
      }
    }
  }
  return false;
}

namespace {

bool names_returns(std::string_view name) {
  // A total return index is a price.
  return (has_word(name, "return returns ret rets logret logreturn logreturns rendite rendement") &&
          !has_word(name, "index total")) ||
         words_of(name) == " y ";
}

bool names_other_field(std::string_view name) {
  return has_word(name,
                  "open opening high low volume vol pre prev previous change chg bid ask time") ||
         name.find('%') != std::string_view::npos;
}

enum Rank { adjusted_close, closing, price, returns, none };

Rank rank_of(std::string_view name) {
  if (names_returns(name)) {
    return returns;
  }
  if (names_other_field(name)) {
    return none;
  }
  const bool is_close = has_word(name,
                                 "close closing last settle settlement schlusskurs schluss zuletzt "
                                 "dernier clôture cloture cierre último Último ultimo chiusura "
                                 "終値 收盘 收盘价 收盤價 종가");
  if (has_word(name, "adjclose") || (is_close && has_word(name, "adj adjusted")) ||
      words_of(name).ends_with(" adjusted ")) {
    return adjusted_close;
  }
  if (is_close) {
    return closing;
  }
  return has_word(name, "price prices prc kurs preis prix cours precio prezzo nav") ? price : none;
}

/// The name that says most about the column, and what it says.
std::pair<Rank, std::string> best_name(const Column& column) {
  std::pair<Rank, std::string> best{none, column.names.empty() ? "" : column.names.front()};
  for (const std::string& name : column.names) {
    best = rank_of(name) < best.first ? std::pair{rank_of(name), name} : best;
  }
  return best;
}

std::string list(const TableLayout& layout, const std::vector<std::size_t>& indices) {
  constexpr std::size_t kListed = 50;
  std::vector<std::string> items;
  for (const std::size_t k : indices) {
    const auto& names = layout.columns[k].names;
    const std::string name = fmt::format("{}", fmt::join(names.rbegin(), names.rend(), " "));
    if (items.size() < kListed) {
      items.push_back(names.empty() ? std::to_string(k + 1)
                                    : fmt::format("{} '{}'", k + 1, printable(name)));
    }
  }
  return fmt::format("{}{}", fmt::join(items, ", "), indices.size() > kListed ? ", ..." : "");
}

template <class Test>
std::vector<std::size_t> where(const TableLayout& layout, const Test& test) {
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < layout.columns.size(); ++k) {
    if (k != layout.date && k != layout.clock && test(layout.columns[k])) {
      found.push_back(k);
    }
  }
  return found;
}

ChosenColumn choice_of(const TableLayout& layout, std::size_t k, const std::string& asked = "") {
  const auto [rank, name] = best_name(layout.columns[k]);
  const std::string shown = asked.empty() ? name : asked;
  ChosenColumn choice{k, shown.empty() ? fmt::format("column {}", k + 1) : printable(shown), {}};
  if (rank != none) {
    choice.hint = rank == returns ? SeriesKind::returns : SeriesKind::prices;
  }
  choice.among_returns = rank == none && std::ranges::any_of(layout.columns, &Column::both_signs);
  return choice;
}

ChosenColumn find_wanted(const TableLayout& layout, const std::string& wanted) {
  const std::string key = lower(trim(wanted));
  std::vector<std::size_t> named = where(layout, [&](const Column& column) {
    const auto& names = column.names;
    return std::any_of(names.begin(), names.end(), [&](auto& n) { return lower(n) == key; }) ||
           lower(fmt::format("{}", fmt::join(names.rbegin(), names.rend(), " "))) == key;
  });
  // A ticker may head several fields, of which one is its price.
  Rank best = none;
  for (const std::size_t k : named) {
    best = std::min(best, best_name(layout.columns[k]).first);
  }
  std::erase_if(named, [&](std::size_t k) { return best_name(layout.columns[k]).first != best; });
  if (named.size() == 1) {
    return choice_of(layout, named.front(), wanted);
  }
  if (named.size() > 1) {
    throw InputError(message("several columns are named '{}': {}; give <column> a number",
                             printable(wanted), list(layout, named)));
  }
  const std::vector<std::size_t> all = where(layout, [](const Column&) { return true; });
  std::size_t number = 0;
  const char* const end = key.data() + key.size();
  if (std::from_chars(key.data(), end, number).ptr == end &&
      std::find(all.begin(), all.end(), number - 1) != all.end()) {
    return choice_of(layout, number - 1);
  }
  throw InputError(message("there is no column of values '{}'; <column> may be one of {}",
                           printable(wanted), list(layout, all)));
}

bool has_name(const Column& column, const std::string& name) {
  return std::ranges::any_of(column.names,
                             [&](auto& own) { return lower(own) == lower(trim(name)); });
}

/// "AAPL.Close" and "Adj Close AAPL" both leave "AAPL".
std::string without_field(std::string_view name) {
  constexpr std::string_view kBetween = " ._-/:*()";
  const auto is_field = [](std::string_view word) {
    return rank_of(word) != none || has_word(word, "adj px");
  };
  for (std::size_t before = 0; before != name.size();) {
    before = name.size();
    const std::size_t first = std::min(name.find_first_of(kBetween), name.size());
    if (first == 0 || is_field(name.substr(0, first))) {
      name.remove_prefix(std::min(first + 1, name.size()));
    }
    const std::size_t last = name.find_last_of(kBetween) + 1;
    if (last > 0 && (last == name.size() || is_field(name.substr(last)))) {
      name = name.substr(0, last - 1);
    }
  }
  return std::string(name);
}

/// Y, NAV and LOW are tickers as well as fields.
bool may_be_ticker(std::string_view name) {
  return name.size() <= 4 && std::ranges::all_of(name, [](char c) { return c >= 'A' && c <= 'Z'; });
}

/// From the row of the header that is labelled like a ticker, or else from the first that tells the
/// columns apart.
std::vector<std::string> names_of_series(const TableLayout& layout,
                                         const std::vector<std::size_t>& chosen, bool by_field) {
  const std::vector<std::string>& labels = layout.columns[layout.date.value_or(0)].names;
  std::vector<std::size_t> rows(layout.columns[chosen[0]].names.size());
  std::iota(rows.rbegin(), rows.rend(), 0);
  std::stable_partition(rows.begin(), rows.end(), [&](std::size_t row) {
    return labels.size() == rows.size() && names_series(labels[row]);
  });
  std::vector<std::string> names;
  for (const std::size_t row : rows) {
    const auto lacks = [&](std::size_t k) { return row >= layout.columns[k].names.size(); };
    if (row > 0 && std::ranges::any_of(chosen, lacks)) {
      continue;  // a heading over a group of columns
    }
    std::vector<std::string> found;
    for (const std::size_t k : chosen) {
      const std::vector<std::string>& own = layout.columns[k].names;
      const std::string name = row < own.size() ? own[row] : std::to_string(k + 1);
      const bool whole = !by_field || (rows.size() > 1 && may_be_ticker(name));
      found.push_back(whole ? name : without_field(name));
    }
    const std::set<std::string> distinct(found.begin(), found.end());
    if (distinct.size() == chosen.size() && !distinct.contains("")) {
      return found;
    }
    names = row == 0 ? found : names;
  }
  for (std::size_t k = names.size(); k < chosen.size(); ++k) {
    names.push_back(chosen.size() > 1 ? name_of_column(layout, chosen[k]) : "");
  }
  return names;
}

}  // namespace

std::vector<std::size_t> measure_columns(const TableLayout& layout, std::size_t values,
                                         const std::string& realized) {
  constexpr std::string_view kHigh =
      "high hi hoch haut max máximo maximo massimo hoog 高値 最高 最高价 고가";
  constexpr std::string_view kLow = "low lo tief bas min mínimo minimo laag 安値 最低 最低价 저가";
  const Column& own = layout.columns[values];
  const std::string own_words = words_of(fmt::format("{}", fmt::join(own.names, " ")));
  // Its other words, such as a ticker, must be the series' too.
  const auto find = [&](std::string_view field) {
    return where(layout, [&](const Column& column) {
      const std::string all = words_of(fmt::format("{}", fmt::join(column.names, " ")));
      std::vector<std::string_view> words;
      split(all, ' ', words);
      return &column != &own && has_word(all, field) &&
             std::ranges::all_of(words, [&](std::string_view word) {
               return has_word(word, field) || has_word(word, "plus px price prices daily day") ||
                      has_word(own_words, word);
             });
    });
  };
  if (!realized.empty()) {
    const std::vector<std::size_t> found = find(trim(words_of(realized)));
    const auto named = std::ranges::find_if(
        found, [&](std::size_t k) { return has_name(layout.columns[k], realized); });
    return {named != found.end() ? *named : find_key(layout, realized, "realized")};
  }
  // Among many columns that are no fields, LOW is a ticker.
  if (best_name(own).first == none && layout.columns.size() > 8) {
    return {};
  }
  const std::vector<std::size_t> high = find(kHigh);
  const std::vector<std::size_t> low = find(kLow);
  if (high.empty() || low.empty()) {
    return {};
  }
  const auto distance = [&](std::size_t k) { return std::max(k, values) - std::min(k, values); };
  const std::size_t nearest = std::ranges::min(high, {}, distance);
  return {
      nearest,
      low[std::min<std::size_t>(std::ranges::find(high, nearest) - high.begin(), low.size() - 1)]};
}

TableLayout without_inputs(TableLayout layout, const InputOptions& options) {
  std::vector<std::size_t> inputs;
  for (const std::string& name : options.inputs) {
    inputs.push_back(find_key(layout, name, "inputs"));
  }
  for (const std::size_t k : inputs) {
    layout.columns[k].both_signs = false;  // which says nothing of the series' kind
    if (options.column.empty()) {
      layout.columns[k] = {CellType::text};
    }
  }
  return layout;
}

std::vector<SeriesColumn> series_columns(const TableLayout& layout, const std::string& field,
                                         std::optional<std::size_t> key) {
  std::vector<std::size_t> chosen = where(layout, [](const Column& column) {
    return column.type == CellType::number ||
           (column.type == CellType::blank && !column.names.empty());
  });
  std::erase_if(chosen, [&](std::size_t k) {
    return k == key || (k == 0 && layout.columns[0].counts && chosen.size() > 1);
  });
  const auto rank = [&](std::size_t k) { return best_name(layout.columns[k]).first; };
  const auto fields = std::ranges::count_if(chosen, [&](std::size_t k) {
    return rank(k) != none || std::ranges::any_of(layout.columns[k].names, names_other_field);
  });
  if (chosen.empty()) {
    throw InputError(message("the input has dates but no column of values; check <separator>"));
  }
  const Rank best = rank(std::ranges::min(chosen, {}, rank));
  const bool by_field = best != none && 2 * fields > std::ssize(chosen);
  if (!field.empty()) {
    std::erase_if(chosen, [&](std::size_t k) { return !has_name(layout.columns[k], field); });
    chosen = chosen.empty() ? std::vector{find_wanted(layout, field).index} : chosen;
  } else if (by_field) {
    std::erase_if(chosen, [&](std::size_t k) { return rank(k) != best; });
  }
  const std::vector<std::string> names = names_of_series(layout, chosen, by_field);
  if (field.empty() && chosen.size() > 1 && by_field && std::ranges::count(names, "") > 0) {
    return {{choose_column(layout, ""), ""}};  // several closes of one series
  }
  std::vector<SeriesColumn> found;
  for (const std::size_t k : chosen) {
    const std::string& name = names[found.size()];
    found.push_back({choice_of(layout, k, by_field ? "" : name), name});
    if (!by_field && chosen.size() > 1 && may_be_ticker(best_name(layout.columns[k]).second)) {
      found.back().column.hint.reset();
    }
  }
  return found;
}

bool is_date_name(std::string_view name) {
  return has_word(name,
                  "date datetime time timestamp datum zeit fecha data day dt ts unix epoch index");
}

bool names_time(std::string_view name) {
  const std::string plain = lower(name);
  return has_word(
             name,
             "date datetime time timestamp datum zeit fecha day dt ts unix epoch year yr month "
             "quarter week period jahr monat mois 日付 日期 时间 日時 날짜 일자") ||
         plain.ends_with("date") || plain.ends_with("time") || plain.starts_with("yy");
}

bool names_series(std::string_view name) {
  return has_word(
      name,
      "ticker symbol sym tic isin cusip permno ric secid code instrument asset security series id");
}

bool names_amount(std::string_view name) {
  return has_word(name, "value amount money exposure notional mv usd eur gbp wert betrag");
}

std::string name_of_column(const TableLayout& layout, std::size_t k) {
  const std::vector<std::string>& names = layout.columns[k].names;
  return names.empty() ? std::to_string(k + 1) : printable(names.front());
}

std::size_t find_key(const TableLayout& layout, const std::string& name, const char* option) {
  const std::vector<std::size_t> all = where(layout, [](const Column&) { return true; });
  for (const std::size_t k : all) {
    if (lower(name_of_column(layout, k)) == lower(trim(name)) || std::to_string(k + 1) == name) {
      return k;
    }
  }
  const auto named = where(layout, [&](const Column& column) { return has_name(column, name); });
  if (named.size() == 1) {  // in another row of the header, such as one above the units
    return named[0];
  }
  throw InputError(message("there is no column '{}'; <{}> may name one of {}", printable(name),
                           option, list(layout, all)));
}

ChosenColumn choose_column(const TableLayout& layout, const std::string& wanted) {
  if (!wanted.empty()) {
    return find_wanted(layout, wanted);
  }
  // A price column that starts with a long gap must not lose to another that does not.
  std::vector<std::size_t> candidates = where(layout, [](const Column& column) {
    return column.type == CellType::number || best_name(column).first != none;
  });
  if (candidates.size() > 1 && layout.columns[candidates[0]].counts && candidates[0] == 0) {
    candidates.erase(candidates.begin());
  }
  const auto rank = [&](std::size_t k) { return best_name(layout.columns[k]).first; };
  Rank best = none;
  for (const std::size_t k : candidates) {
    best = std::min(best, rank(k));
  }
  std::erase_if(candidates, [&](std::size_t k) { return rank(k) != best; });
  const auto plain_close = [&](std::size_t k) {
    return words_of(best_name(layout.columns[k]).second) == " close ";
  };
  if (std::any_of(candidates.begin(), candidates.end(), plain_close)) {
    std::erase_if(candidates, [&](std::size_t k) { return !plain_close(k); });
  }
  if (candidates.empty()) {
    throw InputError(message("the input has dates but no column of values; check <separator>"));
  }
  const std::string name = best_name(layout.columns[candidates[0]]).second;
  if (candidates.size() > 1 || (best == none && has_word(name, "volume volumen"))) {
    throw InputError(
        message("it is not clear which column holds the series; give <column> one of {}",
                list(layout, candidates)));
  }
  return choice_of(layout, candidates.front());
}

}  // namespace svpf::detail
