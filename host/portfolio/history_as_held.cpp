// The history of a book whose holdings changed. A copula that had tomorrow's new series would make
// today's row depend on tomorrow's holdings, so each larger set of series has its own replay.
#include <set>

#include "host/portfolio/history.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kMostReplays = 32;

/// For each replay, the number of the entries that it covers.
std::vector<std::size_t> ends_of_replays(const Ledger& ledger, std::vector<Message>& warnings) {
  std::vector<std::size_t> ends;
  std::set<std::string> held;
  for (std::size_t k = 0; k < ledger.entries.size(); ++k) {
    const std::size_t before = held.size();
    for (const auto& [name, amount] : ledger.entries[k].amounts) {
      held.insert(name);
    }
    if (before > 0 && held.size() > before) {
      ends.push_back(k);
    }
  }
  ends.push_back(ledger.entries.size());
  if (const std::size_t count = ends.size(); count > kMostReplays) {
    for (std::size_t k = 0; k < kMostReplays; ++k) {
      ends[k] = ends[(k + 1) * count / kMostReplays - 1];
    }
    ends.resize(kMostReplays);
    warnings.push_back(message(
        "New series joined the book on {} dates. To save time the copula takes them in {} groups, "
        "so some rows' correlations lean on series that were bought a little later.",
        count, kMostReplays));
  }
  return ends;
}

Positions held_up_to(std::size_t end, Positions positions, const Ledger& ledger) {
  std::erase_if(positions, [&](const Position& position) {
    return std::ranges::none_of(
        std::span(ledger.entries).first(end),
        [&](const Ledger::Entry& entry) { return entry.amounts.contains(position.margin->name); });
  });
  return positions;
}

/// `later`, with the rows that `earlier` has in place of its own.
History joined(const History& earlier, History later) {
  const std::ptrdiff_t own =
      earlier.whens.empty()
          ? 0
          : std::ranges::upper_bound(later.whens, earlier.whens.back()) - later.whens.begin();
  if (own > 0 && own + 1 == std::ssize(later.rows)) {
    later.restated = later.units[own - 1] - earlier.units.back();
  }
  later.first_held = earlier.first_held < earlier.rows.size()
                         ? earlier.first_held
                         : earlier.rows.size() + std::max<std::size_t>(later.first_held, own) - own;
  const auto replace = [&](auto member) {
    auto& all = later.*member;
    all.insert(all.erase(all.begin(), all.begin() + own), (earlier.*member).begin(),
               (earlier.*member).end());
  };
  replace(&History::rows);
  replace(&History::whens);
  replace(&History::units);
  replace(&History::errors);
  replace(&History::spreads);
  later.warnings.insert(later.warnings.begin(), earlier.warnings.begin(), earlier.warnings.end());
  return later;
}

}  // namespace

History replay_as_held(const Margins& margins, const Positions& positions, const Ledger& ledger) {
  if (ledger.entries.empty()) {
    return replay(margins, positions);
  }
  History history;
  for (const std::size_t end : ends_of_replays(ledger, history.warnings)) {
    const Positions held =
        end < ledger.entries.size() ? held_up_to(end, positions, ledger) : positions;
    history = joined(history, replay(margins, held, Schedule(margins, held, ledger, end)));
  }
  history.first_held = std::min(history.first_held, history.rows.size() - 1);
  return history;
}

}  // namespace svpf::detail
