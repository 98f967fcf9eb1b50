#include "host/portfolio/margins.hpp"

#include <atomic>
#include <set>

#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kMostHeldPeriods = 20'000;

}  // namespace

bool is_cash(const std::string& name) {
  return lower(name) == "cash";
}

void check_portfolio(const Settings& settings, std::size_t holdings, int horizon) {
  check_settings(settings);
  const RiskOptions& risk = settings.options.risk;
  if (!(settings.the_model()->walks && settings.the_model()->returns) || !risk.each_step ||
      std::ranges::count(risk.levels, 0.99) == 0) {
    throw InputError(
        "a portfolio needs a model of returns with `noise` or a law, and no inputs; and its 99% "
        "risk at each step");
  }
  if (!risk.ahead.empty()) {
    throw InputError(message("a portfolio's rows have no <ahead>; give <horizon>"));
  }
  if (holdings == 0 || holdings > Portfolio::kMostHoldings) {
    throw InputError(message("a portfolio takes from 1 to {} holdings, not {}",
                             Portfolio::kMostHoldings, holdings));
  }
  if (horizon < 1 || horizon > 1000 || holdings * horizon > kMostHeldPeriods) {
    throw InputError(message("for {} holdings, <horizon> may be from 1 to {}", holdings,
                             std::min<std::size_t>(1000, kMostHeldPeriods / holdings)));
  }
}

std::vector<Member> members_held(const Book& book, const HoldingsRead& read,
                                 std::span<const Move> moves, bool stores) {
  std::vector<Member> all = book.members;
  std::set<std::string> wanted;
  const auto select = [&](const std::vector<std::string>& names, const char* what) {
    Book own = book;
    select_members(own, names, what);
    std::ranges::transform(own.members, std::inserter(wanted, wanted.end()), &Member::name);
  };
  std::vector<std::string> names = read.names();
  std::erase_if(names, [&](const std::string& name) {
    return is_cash(name) && std::ranges::count(all, name, &Member::name) == 0;
  });
  select(names, "the holdings");
  for (const Move& move : moves) {
    select({move.series}, "the shock");
  }
  std::erase_if(all, [&](const Member& member) {
    return !stores && !read.holdings.empty() && !wanted.contains(member.name);
  });
  return all;
}

Margins::Margins(std::span<const Member> series, Settings given, std::string folder, int periods,
                 Meter progress)
    : members(series.begin(), series.end()),
      settings(std::move(given)),
      store(std::move(folder)),
      horizon(periods),
      progress_(std::move(progress)),
      all_(members.size()) {
  check_portfolio(settings, 1, 1);
  if (!store.empty()) {
    lock_.emplace(store);
  }
  std::vector<std::string> names;
  for (std::size_t k = 0; k < members.size(); ++k) {
    all_[k].name = names.emplace_back(members[k].name);
  }
  std::atomic<std::size_t> ended = 0;
  std::atomic<bool> about_the_past = false;
  const auto done = [&](std::size_t k, SeriesRun& run, const Worker& /*worker*/) {
    all_[k].fill(run, horizon);
    if (run.about_the_past()) {
      about_the_past = true;
    }
    ++ended;
  };
  const auto failed = [&](std::size_t k, const Message& cause, const Worker& /*worker*/) {
    all_[k].error = cause;
    try {
      const SeenRows seen = members[k].load({}).seen;
      seen.check(seen.rows);
      all_[k].price = seen.last_price();
      all_[k].take_if_thin(seen.observations());
    } catch (const InputError&) {  // That is the cause.
    }
    ++ended;
  };
  warnings =
      run_many(members, settings, store, {done, failed, [&] { reach(ended, members.size()); }});
  store = about_the_past ? "" : store;
  std::ranges::copy(settings.news.unmatched(names), std::back_inserter(warnings));
}

const Margin* Margins::find(const std::string& name, const char* of) const {
  auto found = std::ranges::find(all_, name, &Margin::name);
  if (found == all_.end() && !is_cash(name)) {
    found =
        std::ranges::find(all_, lower(name), [](const Margin& each) { return lower(each.name); });
  }
  if (found == all_.end() && !is_cash(name)) {
    throw InputError(message("there is no series '{}' of {}", printable(name), of));
  }
  if (found != all_.end() && !found->error.parts.empty() && !found->thin) {
    throw InputError(found->failure());
  }
  return found == all_.end() ? nullptr : &*found;
}

HoldingsRead Margins::none_of_each() const {
  HoldingsRead read;
  for (const Margin& margin : all_) {
    if (margin.error.parts.empty()) {
      read.holdings.push_back({margin.name});
    } else {
      read.warnings.push_back(message("{} was left out: ", printable(margin.name)) + margin.error);
    }
  }
  if (read.holdings.empty() && !all_.empty()) {
    throw InputError(all_.front().failure());
  }
  return read;
}

}  // namespace svpf::detail
