#include "host/io/input/holding_columns.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "host/io/input/columns.hpp"
#include "host/io/input/numbers.hpp"
#include "host/text/dates.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::string_view kCurrencyCodes =
    "usd eur gbp gbx chf jpy cad aud nzd hkd sgd sek nok dkk pln czk inr cny cnh krw brl mxn zar";

/// Numbers that stand beside a holding's value, and are not it.
bool names_other_figure(std::string_view name) {
  return name.find('%') != name.npos || words_of(name).find(" p l ") != std::string::npos ||
         has_word(name,
                  "price prices cost costs book basis gain loss pl pnl profit return change chg "
                  "percent pct weight weights high low average avg dividend income yield accrued "
                  "fee fees commission margin per rate fx previous prior yesterday purchase paid "
                  "invested par face unrealized unrealised realized realised strike cap date "
                  "kurs einstand einstandswert");
}

bool names_shares(std::string_view name) {
  return has_word(name, "shares quantity qty units stück anzahl") && !names_other_figure(name) &&
         !has_word(name, "value outstanding available");
}

/// The higher, the likelier that a column is each holding's worth today. It is 0 for other things.
int rank_as_money(std::string_view name) {
  const bool value = has_word(name, "value val wert valeur valor valore waarde");
  const bool market =
      has_word(name, "mv marketvalue mktval mktvalue kurswert marktwert exposure") ||
      has_word(name, "notional") || (value && has_word(name, "market mkt current position"));
  if (names_other_figure(name) || names_shares(name) || has_word(name, "currency ccy") > value) {
    return 0;
  }
  const int rank = market ? 8 : value ? 6 : names_amount(name) || has_word(name, "equity") ? 2 : 0;
  if (rank > 2 && has_word(name, "local native")) {
    return 4;
  }
  return rank + (rank > 0 && names_own_currency(name) ? 1 : 0);
}

bool names_holding(std::string_view name) {
  return (names_series(name) || has_word(name, "stock epic wkn")) &&
         !has_word(name, "type class category account underlying currency");
}

class ColumnChooser {
 public:
  explicit ColumnChooser(const HoldingsTable& table) : table_(table) {}

  /// The columns for whose name and number `test` holds.
  [[nodiscard]] std::vector<std::size_t> all(const auto& test) const {
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < table_.names.size(); ++k) {
      if (test(std::string_view(table_.names[k]), k)) {
        found.push_back(k);
      }
    }
    return found;
  }
  [[nodiscard]] std::optional<std::size_t> first(const auto& test) const {
    const std::vector<std::size_t> found = all(test);
    return found.empty() ? std::nullopt : std::optional(found.front());
  }

  [[nodiscard]] std::ptrdiff_t count(std::size_t k, const auto& test) const {
    return std::ranges::count_if(table_.lines, [&](const auto& line) { return test(line.at(k)); });
  }
  /// Whether it holds of most of the cells that are not blank.
  [[nodiscard]] bool mostly(std::size_t k, const auto& test) const {
    return 2 * count(k, test) > count(k, [](std::string_view cell) { return !is_missing(cell); });
  }
  [[nodiscard]] bool numeric(std::size_t k) const {
    return mostly(k, [](std::string_view cell) { return parse_number(cell).valid(); });
  }

  [[nodiscard]] std::size_t named(const std::string& wanted) const {
    const auto found = first([&](std::string_view name, std::size_t k) {
      return lower(name) == lower(trim(wanted)) || std::to_string(k + 1) == wanted;
    });
    if (!found) {
      throw InputError(message("{} has no column '{}'; <value_column> may name one of '{}'",
                               table_.source, printable(wanted),
                               list(all([](auto name, auto) { return !name.empty(); }))));
    }
    return *found;
  }

  /// The columns of the highest rank as money, less those that repeat the first.
  [[nodiscard]] std::vector<std::size_t> money() const {
    int best = 1;
    for (const std::size_t k : all([&](auto, std::size_t k) { return numeric(k); })) {
      best = std::max(best, rank_as_money(table_.names[k]));
    }
    std::vector<std::size_t> found =
        all([&](auto name, std::size_t k) { return numeric(k) && rank_as_money(name) == best; });
    const auto repeats = [&](std::size_t a, std::size_t b) {
      return std::ranges::all_of(table_.lines,
                                 [&](auto& line) { return line.at(a) == line.at(b); });
    };
    found.erase(std::unique(found.begin(), found.end(), repeats), found.end());
    return found;
  }

  /// That which names most of the `known` series, and then one that is headed like it.
  [[nodiscard]] std::size_t series(std::size_t size, std::span<const std::string> known) const {
    std::set<std::string> names;
    std::ranges::transform(known, std::inserter(names, names.end()), lower);
    const auto merit = [&](std::size_t k) {
      const std::string& name = table_.names[k];
      return std::tuple(count(k, [&](auto cell) { return names.contains(lower(cell)); }) *
                            (has_word(name, "currency ccy underlying") ? 0 : 1),
                        names_holding(name), !numeric(k) && !names_time(name));
    };
    return std::ranges::max(all([&](auto, std::size_t k) { return k != size; }), {}, merit);
  }

  [[noreturn]] void ask(const std::vector<std::size_t>& columns) const {
    if (columns.empty()) {
      throw InputError(
          message("{} needs a column `value`, with each holding in money", table_.source));
    }
    throw InputError(
        message("{} does not show whether '{}' is each holding's value in money. Name the column "
                "that is with <value_column>, or head a number of shares `shares`",
                table_.source, list(columns, "' or '")));
  }

 private:
  [[nodiscard]] std::string list(const std::vector<std::size_t>& columns,
                                 const char* between = "', '") const {
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const std::size_t k : columns) {
      names.push_back(printable(table_.names[k]));
    }
    return fmt::to_string(fmt::join(names, between));
  }

  const HoldingsTable& table_;
};

/// The column of the size, and whether it counts shares.
std::pair<std::size_t, bool> size_column(const HoldingsTable& table, const ColumnChooser& columns) {
  const auto numbers = columns.all([&](auto, std::size_t k) { return columns.numeric(k); });
  const auto shares = columns.all(
      [&](auto name, std::size_t k) { return names_shares(name) && columns.numeric(k); });
  const bool priced = std::ranges::any_of(
      table.names, [](auto& name) { return has_word(name, "price close closing last kurs"); });
  const std::vector<std::size_t> money = columns.money();
  // Beside a price, an "amount" is often a number of shares.
  const bool vague = money.size() == 1 && rank_as_money(table.names[money[0]]) == 2 && priced;
  if (money.size() == 1 && !vague) {
    return {money[0], false};
  }
  if (money.empty() && shares.size() == 1) {
    return {shares[0], true};
  }
  if (const std::string& last = table.names.back();
      money.empty() && table.names.size() == 2 && !names_other_figure(last) &&
      !has_word(last, "position pos holding holdings lots contracts close")) {
    return {1, false};
  }
  columns.ask(money.empty() ? numbers : money);
}

}  // namespace

bool heads_holdings(const Cells& names) {
  const auto is_size = [](std::string_view name) {
    return rank_as_money(name) > 0 || names_shares(name) || has_word(name, "position");
  };
  const auto is_series = [&](std::string_view name) {
    return (names_holding(name) || has_word(name, "name product description")) && !is_size(name);
  };
  return std::ranges::none_of(names, [](auto name) { return parse_number(name).valid(); }) &&
         std::ranges::any_of(names, is_size) && std::ranges::any_of(names, is_series);
}

bool names_own_currency(std::string_view name) {
  return has_word(name, kCurrencyCodes) || has_word(name, "base") ||
         std::ranges::any_of(std::array{"$", "£", "€"},
                             [&](const char* sign) { return name.find(sign) != name.npos; });
}

int side_of(std::string_view cell) {
  const std::string word = lower(cell);
  const auto among = [&](std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, word) != words.end() ? 1 : 0;
  };
  return among({"long", "l", "buy", "b", "bought"}) - among({"short", "s", "sell", "sold"});
}

bool means_cash(std::string_view text) {
  const std::string words = words_of(text);
  std::vector<std::string_view> each;
  split(trim(words), ' ', each);
  const auto goes_with_cash = [](std::string_view word) {
    return has_word(word, kCurrencyCodes) ||
           has_word(word,
                    "cash and or balance balances investments equivalents equivalent money market "
                    "sweep total fund held in core position available account");
  };
  return words == " pending activity " || words == " held in money market " ||
         (has_word(text, "cash") &&
          (words.starts_with(" cash cash ") || std::ranges::all_of(each, goes_with_cash)));
}

HoldingColumns HoldingColumns::of(const HoldingsTable& table, const HoldingsOptions& options) {
  const ColumnChooser columns(table);
  HoldingColumns found;
  std::tie(found.size, found.counts) = options.value_column.empty()
                                           ? size_column(table, columns)
                                           : std::pair(columns.named(options.value_column), false);
  found.series = columns.series(found.size, options.series);
  const auto other = [&](const auto& test) {
    return columns.first([&](std::string_view name, std::size_t k) {
      return k != found.size && k != found.series && test(name, k);
    });
  };
  found.quantity = other([&](auto name, auto k) {
    return (names_shares(name) || lower(name) == "position") && columns.numeric(k);
  });
  found.side = other([&](auto name, auto k) {
    const auto is_word = [](std::string_view cell) {
      return side_of(cell) != 0 && cell.size() > 1;
    };
    return has_word(name, "side direction ls") || words_of(name) == " l s " ||
           (has_word(name, "short sell") && !has_word(name, "name term interest ratio float") &&
            !columns.numeric(k)) ||
           (columns.mostly(k, is_word) && !has_word(name, "term period rating recommendation"));
  });
  found.currency = other([&](auto name, auto k) {
    const auto is_code = [](auto cell) {
      return cell.size() == 3 && has_word(cell, kCurrencyCodes);
    };
    return !has_word(name, "base account") && !columns.numeric(k) &&
           (has_word(name, "currency ccy curr cur währung devise") || columns.mostly(k, is_code));
  });
  found.date = other([&](auto name, auto k) {
    const auto is_date = [&](auto cell) {
      return parse_date(cell) || (names_time(name) && parse_compact(cell));
    };
    // Under such a name, a spreadsheet's numbers of days must not be passed over.
    const bool named = has_word(name, "date datum asof") || words_of(name) == " as of ";
    return (named || columns.mostly(k, is_date)) &&
           !has_word(name,
                     "acquired acquisition purchase purchased bought open opened entry trade lot "
                     "maturity expiry expiration ex dividend pay earnings settlement price last "
                     "updated accrual added");
  });
  found.multiplier = other([](auto name, auto) { return has_word(name, "multiplier mult"); });
  found.strike = other([](auto name, auto) { return has_word(name, "strike"); });
  return found;
}

}  // namespace svpf::detail
