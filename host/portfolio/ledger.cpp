#include "host/portfolio/ledger.hpp"

#include <fmt/ranges.h>

#include <set>

#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

/// What one of a holding's amount is worth today. Throws InputError if that is no money.
double price_of(const Margin* margin, const Holding& holding, bool counts) {
  if (!(std::abs(holding.value) < 1e30)) {
    throw InputError(message("the holding '{}' is {}, which is no amount of money", holding.series,
                             holding.value));
  }
  if (counts && margin != nullptr && std::isnan(margin->price)) {
    throw InputError(
        message("the holdings are numbers of shares, and '{}' came without prices; "
                "give its prices, or a column `value` with each holding in money",
                printable(margin->name)));
  }
  return counts && margin != nullptr ? margin->price : 1;
}

/// The last day whose close is that of the series' last price.
std::int32_t last_day(const Margin& margin) {
  const Stamp& last = margin.steps.back().stamp;
  return last.day + (last.weekday() == 4 && margin.periods_per_year <= 252 ? 2 : 0);
}

}  // namespace

Ledger::Ledger(const Margins& margins, const HoldingsRead& read) : counts(read.counts), kept(read) {
  drop_later_dates(margins);
  enter(margins);
  today = kept.holdings;
  for (Holding& holding : today) {
    holding.value *= price_of(margins.find(holding.series), holding, counts);
  }
}

void Ledger::drop_later_dates(const Margins& margins) {
  std::optional<std::int32_t> last;
  for (const std::string& name : kept.dated.empty() ? std::vector<std::string>() : kept.names()) {
    if (const Margin* const margin = margins.find(name);
        margin != nullptr && !margin->steps.empty()) {
      if (!margin->dated) {
        throw InputError(
            message("the holdings have dates, so '{}' needs them too", printable(name)));
      }
      last = std::max(last.value_or(INT32_MIN), last_day(*margin));
    }
  }
  if (!last) {
    kept.dated.clear();
    return;
  }
  const std::string first = kept.dated.front().time;
  const std::size_t later = std::erase_if(
      kept.dated, [&](const DatedHoldings& book) { return stamp_of(book.time).day > *last; });
  if (kept.dated.empty()) {
    throw InputError(message(
        "the holdings begin on {}, after the last price; give later prices, or only today's book",
        first));
  }
  kept.holdings = kept.dated.back().holdings;
  if (later > 0) {
    warnings.push_back(
        message("The holdings of {} date{} after the last price were left out, so the risk is that "
                "of the book of {}. For a newer book's, give that book alone.",
                later, later == 1 ? "" : "s", kept.dated.back().time));
  }
  kept.dated.resize(kept.dated.size() > 1 ? kept.dated.size() : 0);
}

void Ledger::enter(const Margins& margins) {
  constexpr int kSlack = 35;  ///< days before a first return, for the price that it starts from
  std::map<std::string, const Margin*> found;
  std::set<std::string> early;
  for (const auto& [time, holdings] : kept.dated) {
    Entry& entry = entries.emplace_back(Entry{stamp_of(time).day, {}});
    for (const Holding& holding : holdings) {
      const auto [known, fresh] = found.try_emplace(holding.series);
      const Margin* const margin = known->second =
          fresh ? margins.find(holding.series) : known->second;
      price_of(margin, holding, counts);
      if (margin != nullptr && !margin->constant && holding.value != 0) {
        entry.amounts[margin->name] += holding.value;
        if (!margin->steps.empty() && margin->steps.front().stamp.day > entry.day + kSlack) {
          early.insert(printable(margin->name));
        }
      }
    }
  }
  if (!early.empty()) {
    warnings.push_back(message(
        "These were held before their prices begin, and add no profit or risk until then: {}.",
        fmt::join(early, ", ")));
  }
}

HoldingsRead holdings_at_dates(std::span<const DatedHoldings> books) {
  HoldingsRead read;
  std::int32_t before = Stamp::kNoDay;
  for (const auto& [time, holdings] : books) {
    const Stamp stamp = stamp_of(time);
    if (books.size() > 1 && stamp.day <= std::exchange(before, stamp.day)) {
      throw InputError(
          message("the holdings need rising dates like 2020-01-31, not '{}'", printable(time)));
    }
    read.holdings = holdings.empty() ? std::vector<Holding>{{"cash"}} : holdings;
    read.dated.push_back({Stamp{stamp.day}.iso(), read.holdings});
  }
  read.dated.resize(books.size() > 1 ? books.size() : 0);
  return read;
}

}  // namespace svpf::detail
