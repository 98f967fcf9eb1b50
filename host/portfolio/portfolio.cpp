#include "host/portfolio/portfolio.hpp"

#include <filesystem>
#include <numeric>

#include "host/model/binding.hpp"
#include "host/portfolio/own_filter.hpp"
#include "host/portfolio/verdicts.hpp"
#include "host/risk/volatility.hpp"
#include "host/text/message.hpp"

namespace svpf {
namespace detail {
namespace {

std::vector<TailRisk> mean_of_both(std::vector<TailRisk> tails,
                                   const std::vector<TailRisk>& others) {
  tails.resize(std::min(tails.size(), others.size()));
  for (std::size_t l = 0; l < tails.size(); ++l) {
    tails[l].value_at_risk = std::midpoint(tails[l].value_at_risk, others[l].value_at_risk);
    tails[l].expected_shortfall =
        std::midpoint(tails[l].expected_shortfall, others[l].expected_shortfall);
  }
  return tails;
}

BookForecast forecast_of(const Simulated& copula, const std::vector<TailRisk>& own) {
  return {mean_of_both(copula.tails, own), copula.tails, own, copula.errors};
}

TailRisk risk_alone(const Position& position, double level) {
  constexpr int kPoints = 400;
  const auto loss = [&](double chance) {
    return -position.value *
           position.margin->change(std::copysign(1.0, position.value) * normal_score(chance));
  };
  TailRisk tail{level, loss(1 - level)};
  for (int k = 0; k < kPoints; ++k) {
    const double v = (k + 0.5) / kPoints;
    tail.expected_shortfall += 3 * v * v * loss((1 - level) * v * v * v) / kPoints;
  }
  return tail;
}

}  // namespace

HeldBook::HeldBook(const Margins& margins, std::span<const Holding> holdings, int horizon)
    : margins_(margins) {
  check_portfolio(margins.settings, holdings.size(), horizon);
  gather(holdings);
  const std::size_t count = risk_.holdings.size();
  risk_.correlation.assign(count, std::vector<double>(count));
  for (std::size_t k = 0; k < count; ++k) {
    risk_.correlation[k][k] = 1;
  }
  const std::vector<TailRisk>& none = risk_.holdings[0].alone;
  risk_.next = {none, none, none, none};
  risk_.horizon = horizon > 1 ? std::optional(risk_.next) : std::nullopt;
  if (!positions_.empty()) {
    assess(horizon);
  }
  advise(risk_, margins.warnings);
}

void HeldBook::gather(std::span<const Holding> holdings) {
  const std::vector<double>& levels = margins_.settings.options.risk.levels;
  std::vector<const Margin*> found;
  for (const auto& [name, value] : holdings) {
    if (!(std::abs(value) < 1e30)) {
      throw InputError(message("the holding '{}' is {}, which is no amount of money", name, value));
    }
    const Margin* const margin = margins_.find(name);
    const std::size_t k = std::ranges::find(found, margin) - found.begin();
    if (k == found.size()) {
      found.push_back(margin);
      HoldingRisk& each = risk_.holdings.emplace_back();
      each.holding.series = margin != nullptr ? margin->name : name;
      each.time = margin != nullptr ? margin->time : "";
      each.contributions.resize(levels.size());
      std::ranges::transform(levels, std::back_inserter(each.alone),
                             [](double level) { return TailRisk{level}; });
      places_.insert(places_.end(), margin != nullptr && !margin->constant ? 1 : 0, k);
    }
    risk_.holdings[k].holding.value += value;
  }
  std::ranges::sort(places_, {}, [&](std::size_t k) { return found[k]->name; });
  for (const std::size_t k : places_) {
    positions_.push_back({found[k], risk_.holdings[k].holding.value});
  }
}

void HeldBook::assess(int horizon) {
  const std::vector<double>& levels = margins_.settings.options.risk.levels;
  if (!margins_.store.empty()) {
    std::filesystem::create_directories(margins_.store + "/portfolio");
  }
  History history = replay(margins_, positions_);
  law_ = history.law;
  advise(risk_, doubts_about_holdings(positions_, history));
  advise(risk_, history.warnings);
  const Simulated next = simulate_next(margins_, positions_, law_);
  const Simulated later =
      horizon > 1 ? simulate_horizon(margins_, positions_, law_, horizon) : Simulated();

  // The own return of a single holding is its series', which has been filtered already.
  const bool single =
      std::ranges::count_if(positions_, [](const Position& each) { return each.value != 0; }) <= 1;
  const OwnRisk own = single ? OwnRisk{{}, next.tails, later.tails}
                             : filter_own_return(margins_, positions_, history, horizon);
  risk_.next = forecast_of(next, own.next);
  risk_.horizon = horizon > 1 ? std::optional(forecast_of(later, own.horizon)) : std::nullopt;

  const std::size_t main = std::ranges::find(levels, 0.99) - levels.begin();
  risk_.rows = std::move(history.rows);
  if (const auto& last = risk_.rows.back().next;
      !last.empty() && next.tails[main].value_at_risk != 0) {
    risk_.approximation = last[main].value_at_risk / next.tails[main].value_at_risk;
  }
  for (std::size_t t = 0; t < own.rows.size(); ++t) {
    risk_.rows[t].next = mean_of_both(risk_.rows[t].next, own.rows[t]);
  }
  risk_.rows.back().next = risk_.next.tails;
  back_test(risk_, levels);

  const Eigen::MatrixXd correlation = law_.mean();
  for (std::size_t i = 0; i < positions_.size(); ++i) {
    HoldingRisk& holding = risk_.holdings[places_[i]];
    for (std::size_t l = 0; l < levels.size(); ++l) {
      const double copula = next.tails[l].expected_shortfall;
      holding.alone[l] = risk_alone(positions_[i], levels[l]);
      holding.contributions[l] =
          copula == 0 ? 0
                      : next.contributions[l][i] * risk_.next.tails[l].expected_shortfall / copula;
    }
    for (std::size_t j = 0; j < positions_.size(); ++j) {
      risk_.correlation[places_[i]][places_[j]] =
          correlation(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(j));
    }
  }
}

void HeldBook::paths(int periods, std::size_t count,
                     const std::function<void(std::span<const double>)>& take) const {
  check_portfolio(margins_.settings, risk_.holdings.size(), periods);
  std::vector<double> path(periods * risk_.holdings.size());
  if (positions_.empty()) {
    throw InputError("no holding has any risk, so there are no paths to simulate");
  }
  joint_paths(margins_, positions_, law_, periods, count, [&](std::span<const double> returns) {
    for (std::size_t k = 0; k < returns.size(); ++k) {
      path[k / places_.size() * risk_.holdings.size() + places_[k % places_.size()]] = returns[k];
    }
    take(path);
  });
}

}  // namespace detail

Portfolio::Portfolio(const Model& model, std::span<const NamedSeries> series,
                     const Options& options, const ManyOptions& many, Hardware hardware) {
  if (!model) {
    throw InputError("a portfolio needs a model");
  }
  const auto progress = [poll = many.poll](std::size_t /*done*/, std::size_t /*total*/) {
    if (poll) {
      poll();
    }
  };
  margins_ = std::make_unique<detail::Margins>(
      detail::members_of(series),
      detail::Settings{
          .model = model->name, .options = options, .hardware = hardware, .own_model = model},
      many.store, 1000, progress);
}

Portfolio::Portfolio(Portfolio&& other) noexcept = default;
Portfolio& Portfolio::operator=(Portfolio&& other) noexcept = default;
Portfolio::~Portfolio() = default;

PortfolioRisk Portfolio::risk(std::span<const Holding> holdings, int horizon) const {
  return detail::HeldBook(*margins_, holdings, horizon).risk();
}

std::vector<std::vector<double>> Portfolio::paths(std::span<const Holding> holdings, int periods,
                                                  std::size_t count) const {
  std::vector<std::vector<double>> all;
  detail::HeldBook(*margins_, holdings, 1).paths(periods, count, [&](std::span<const double> path) {
    all.emplace_back(path.begin(), path.end());
  });
  return all;
}

}  // namespace svpf
