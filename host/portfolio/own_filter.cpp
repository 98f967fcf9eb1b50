#include "host/portfolio/own_filter.hpp"

#include <filesystem>

#include "host/io/rows/steps_csv.hpp"

namespace svpf::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* kBookName = "book";

/// Its return is that on the money whose series had prices, so one that lists late or stops does
/// not make the book look calm.
std::vector<Observation> own_returns(const History& history) {
  std::vector<Observation> returns;
  for (std::size_t t = 0; t < history.rows.size(); ++t) {
    const double share =
        history.invested[t] > 0 ? history.rows[t].pnl / history.invested[t] : kMissing;
    returns.push_back({100 * std::log1p(std::max(share, -0.99)), history.rows[t].time});
  }
  return returns;
}

std::vector<TailRisk> in_money(std::vector<TailRisk> tails, double invested) {
  for (auto& [level, loss, shortfall] : tails) {
    loss = -invested * change_of(-loss);
    shortfall = -invested * change_of(-shortfall);
  }
  return tails;
}

}  // namespace

OwnRisk filter_own_return(const Margins& margins, const Positions& positions,
                          const History& history, int horizon) {
  Settings settings = margins.settings;
  // What the user knows of the series' parameters, or of one's news, does not hold for a book.
  settings.options.fixed.clear();
  settings.options.priors.clear();
  std::erase_if(settings.named_events, [](const auto& event) { return !event.first.empty(); });
  const std::vector<Observation> returns = own_returns(history);
  const Member member{kBookName,
                      [&](const auto& /*earlier*/) { return SeriesInput{SeenRows::of(returns)}; }};
  const std::string folder = margins.store.empty() ? "" : margins.store + "/portfolio";
  const Worker worker{place(settings.hardware).hardware, [&] { return (margins.poll(), false); }};
  std::optional<SeriesRun> run;
  const auto start_afresh = [&] {
    fs::remove(store_stem(folder, kBookName) + ".svpf");
    run.emplace(member, settings, folder, worker);
  };
  try {
    run.emplace(member, settings, folder, worker);
  } catch (const InputError&) {  // Other holdings, or a price that came late, change its history.
    if (folder.empty()) {
      throw;
    }
    start_afresh();
  }
  // The store allows for a vendor's last digits, but here the least change is one of the holdings.
  const auto same = [](double y, const Observation& each) {
    return y == each.y || std::isnan(y + each.y);
  };
  if (!folder.empty() && !std::ranges::equal(run->rows({"y"}).numbers.numbers, returns, same)) {
    run.reset();
    start_afresh();
  }

  const std::vector<double>& levels = settings.options.risk.levels;
  std::vector<std::string> wanted;
  for (const double level : levels) {
    wanted.insert(wanted.end(), {"var_" + level_name(level), "es_" + level_name(level)});
  }
  const StepRows rows = run->rows(wanted);
  OwnRisk own;
  for (std::size_t t = 0; t < rows.times.size(); ++t) {
    own.next.clear();
    for (std::size_t l = 0; l < levels.size(); ++l) {
      own.next.push_back({levels[l], rows.numbers.row(t)[2 * l], rows.numbers.row(t)[2 * l + 1]});
    }
    const bool warmup = rows.events[t].find("warmup") != std::string::npos;
    own.rows.push_back(warmup ? std::vector<TailRisk>() : in_money(own.next, history.invested[t]));
  }
  double gross = 0;
  for (const Position& position : positions) {
    gross += std::abs(position.value);
  }
  own.horizon = in_money(
      run->constant() || horizon < 2
          ? own.next
          : run->filter().term_structure(horizon, [&] { margins.poll(); }).back().sum.tails,
      gross);
  own.next = in_money(own.next, gross);
  return own;
}

}  // namespace svpf::detail
