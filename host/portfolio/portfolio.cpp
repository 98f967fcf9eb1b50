#include "host/portfolio/portfolio.hpp"

#include <filesystem>

#include "host/model/binding.hpp"
#include "host/portfolio/calibration.hpp"
#include "host/portfolio/verdicts.hpp"
#include "host/risk/volatility.hpp"
#include "host/text/message.hpp"

namespace svpf {
namespace detail {
namespace {

BookForecast forecast_of(const Simulated& copula, const std::vector<TailRisk>& calibrated,
                         std::size_t main) {
  const double loss = copula.tails[main].value_at_risk;
  return {calibrated, copula.tails, calibrated, copula.errors,
          loss != 0 ? calibrated[main].value_at_risk / loss : 1};
}

double size_of_risk(const Position& position) {
  return std::abs(position.value) * position.margin->steps.back().sd;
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

/// Each filter has its own errors, so in the paths two like series' volatilities drift a few
/// percent apart, which undoes a tight hedge. This is the share of the loss over a horizon that is
/// left without so much of its growth.
double share_without_drift(const Positions& held, double next, double later, int horizon) {
  constexpr double kDrift = 0.05;
  constexpr double kLossInSds = 2.5;
  double gross = 0;
  for (const Position& position : held) {
    gross += kLossInSds * size_of_risk(position) / 100;
  }
  const double growth = std::max(later * later - horizon * next * next, 0.0);
  const double drift = std::min(growth, horizon * square(kDrift * gross));
  return held.size() > 1 && drift > 0 ? std::sqrt(1 - drift / (later * later)) : 1;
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
    if (!margins.store.empty()) {
      std::filesystem::create_directories(margins.store + "/portfolio");
    }
    advise(risk_, clock_.emplace(margins, positions_).warnings);
    // A holding of no value has its correlations and its paths, and changes nothing else.
    Positions held = positions_;
    std::erase_if(held, [](const Position& each) { return each.value == 0; });
    assess(held.empty() ? positions_ : held, horizon);
    if (!held.empty() && held.size() < positions_.size()) {
      law_ = replay(margins, positions_).law;
    }
    describe_holdings();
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

void HeldBook::assess(const Positions& held, int horizon) {
  const std::vector<double>& levels = margins_.settings.options.risk.levels;
  const std::size_t main = std::ranges::find(levels, 0.99) - levels.begin();
  History history = replay(margins_, held);
  law_ = history.law;
  advise(risk_, doubts_about_holdings(held, history));
  advise(risk_, history.warnings);
  const Calibration calibration(margins_, history, horizon);
  lead_lag_ = calibration.lead_lag(std::ranges::max(held, {}, size_of_risk).margin->lead_lag);

  // The errors were measured in the rows' formula, so tomorrow's are too, unless that is far off.
  const Simulated next = simulate_next(margins_, held, law_);
  const double simulated = next.tails[main].value_at_risk;
  const double unit = std::min(std::max(history.units.back(), 0.8 * simulated), 1.25 * simulated);
  risk_.next =
      forecast_of(next, calibration.applied(history.rows.size() - 1, next.tails, unit), main);
  if (horizon > 1) {
    const Simulated later = simulate_horizon(margins_, held, law_, horizon);
    const double factor =
        risk_.next.calibration * calibration.growth() *
        share_without_drift(held, simulated, later.tails[main].value_at_risk, horizon);
    std::vector<TailRisk> tails = lead_lag_.widened({0, later.tails}, horizon, later.mean).tails;
    for (TailRisk& tail : tails) {
      tail = {tail.level, factor * tail.value_at_risk, factor * tail.expected_shortfall};
    }
    risk_.horizon = forecast_of(later, tails, main);
    risk_.horizon->lead_lag = std::sqrt(lead_lag_.ratio(horizon));
    if (const std::optional<Message> notice = lead_lag_.notice(horizon)) {
      advise(risk_, {*notice});
    }
  }

  risk_.rows = std::move(history.rows);
  if (const auto& last = risk_.rows.back().next; !last.empty() && simulated != 0) {
    risk_.approximation = last[main].value_at_risk / simulated;
  }
  for (std::size_t t = 0; t < risk_.rows.size(); ++t) {
    risk_.rows[t].next = calibration.applied(t, risk_.rows[t].next, history.units[t]);
  }
  risk_.rows.back().next = risk_.next.tails;
  back_test(risk_, levels);

  for (std::size_t i = 0; i < held.size(); ++i) {
    const auto own = std::ranges::find(positions_, held[i].margin, &Position::margin);
    HoldingRisk& holding = risk_.holdings[places_[own - positions_.begin()]];
    for (std::size_t l = 0; l < levels.size(); ++l) {
      const double copula = next.tails[l].expected_shortfall;
      holding.alone[l] = risk_alone(held[i], levels[l]);
      holding.contributions[l] =
          copula == 0 ? 0
                      : next.contributions[l][i] * risk_.next.tails[l].expected_shortfall / copula;
    }
  }
}

void HeldBook::describe_holdings() {
  const Eigen::MatrixXd correlation = law_.mean();
  Eigen::VectorXd sds(correlation.rows());
  Eigen::VectorXd exposure(sds.size());
  for (Eigen::Index i = 0; i < sds.size(); ++i) {
    sds[i] = positions_[i].margin->steps.back().sd;
    exposure[i] = positions_[i].value * sds[i];
    for (Eigen::Index j = 0; j < sds.size(); ++j) {
      risk_.correlation[places_[i]][places_[j]] = correlation(i, j);
    }
  }
  const Eigen::VectorXd covariances = correlation * exposure;
  betas_ = sds.cwiseProduct(covariances) / std::max(exposure.dot(covariances), 1e-300);
}

void HeldBook::lag(std::span<double> path, const LaggedPath& lags) const {
  auto returns = Eigen::MatrixXd::Map(path.data(), betas_.size(), std::ssize(path) / betas_.size());
  Eigen::RowVectorXd shocks = Eigen::RowVectorXd::Zero(returns.cols());
  for (Eigen::Index i = 0; i < returns.rows(); ++i) {
    const auto& [margin, value] = positions_[i];
    shocks.array() += value * (returns.row(i).array() - margin->steps.back().mean);
  }
  Eigen::RowVectorXd lagged = shocks;
  lags.apply({lagged.data(), static_cast<std::size_t>(lagged.size())});
  returns += betas_ * (lagged - shocks);
}

void HeldBook::paths(int periods, std::size_t count,
                     const std::function<void(std::span<const double>)>& take) const {
  check_portfolio(margins_.settings, risk_.holdings.size(), periods);
  std::vector<double> path(periods * risk_.holdings.size());
  if (positions_.empty()) {
    throw InputError("no holding has any risk, so there are no paths to simulate");
  }
  const LaggedPath lags(lead_lag_, periods);
  joint_paths(margins_, positions_, law_, periods, count, [&](std::span<double> returns) {
    lag(returns, lags);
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
