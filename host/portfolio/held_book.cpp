#include "host/portfolio/held_book.hpp"

#include <filesystem>

#include "host/model/binding.hpp"
#include "host/portfolio/change.hpp"
#include "host/portfolio/covariances.hpp"
#include "host/portfolio/day_after.hpp"
#include "host/portfolio/shock.hpp"
#include "host/portfolio/verdicts.hpp"
#include "host/risk/volatility.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

BookForecast forecast_of(const Simulated& copula, const std::vector<TailRisk>& calibrated,
                         std::size_t main) {
  const double loss = copula.tails[main].value_at_risk;
  return {calibrated, copula.tails, calibrated, copula.errors,
          loss != 0 ? calibrated[main].value_at_risk / loss : 1};
}

const std::string& name_of_series(const Position& position) {
  return position.margin->name;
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
  return std::ranges::count_if(held, size_of_risk) > 1 && drift > 0
             ? std::sqrt(1 - drift / (later * later))
             : 1;
}

}  // namespace

HeldBook::HeldBook(const Margins& margins, const HoldingsRead& read, int horizon,
                   std::span<const Move> moves)
    : margins_(margins), ledger_(margins, read), moves_(moves.begin(), moves.end()) {
  check_portfolio(margins.settings, std::max(read.holdings.size(), ledger_.kept.names().size()),
                  horizon);
  check_moves(moves);
  for (Move& move : moves_) {
    const Margin* const margin = margins.find(move.series, "the shock");
    if (margin == nullptr || margin->constant) {
      throw InputError(
          message("<shock> moves '{}', which has never moved", printable(move.series)));
    }
    move.series = margin->name;
  }
  advise(risk_, read.warnings);
  advise(risk_, ledger_.warnings);
  gather();
  const std::size_t count = risk_.holdings.size();
  risk_.correlation.assign(count, std::vector<double>(count));
  for (std::size_t k = 0; k < count; ++k) {
    risk_.correlation[k][k] = 1;
  }
  const std::vector<TailRisk>& none = risk_.holdings[0].alone;
  risk_.next = {none, none, none, none};
  risk_.horizon = horizon > 1 ? std::optional(risk_.next) : std::nullopt;
  all_ = with_others();
  if (!all_.empty()) {
    if (!margins.store.empty()) {
      std::filesystem::create_directories(margins.store + "/portfolio");
    }
    advise(risk_, clock_.emplace(margins, all_).warnings);
    for (Position& position : positions_) {
      position = *std::ranges::find(all_, name_of_series(position), name_of_series);
    }
    // A holding of no value has its correlations and its paths, and changes nothing else.
    std::ranges::copy_if(all_, std::back_inserter(held_), [&](const Position& each) {
      const auto has_it = [&](const Ledger::Entry& entry) {
        return entry.amounts.contains(name_of_series(each));
      };
      return each.value != 0 || std::ranges::any_of(ledger_.entries, has_it);
    });
    held_ = held_.empty() ? all_ : held_;
    assess(horizon);
  }
  if (!positions_.empty()) {
    law_ = law_of(positions_);
    describe_holdings();
  }
  advise(risk_, margins.warnings);
}

Positions HeldBook::with_others() const {
  std::vector<std::string> names = ledger_.kept.names();
  std::ranges::transform(moves_, std::back_inserter(names), &Move::series);
  Positions all = positions_;
  for (const std::string& name : names) {
    const Margin* const margin = margins_.find(name);
    if (margin != nullptr && !margin->constant &&
        std::ranges::count(all, margin, &Position::margin) == 0) {
      all.push_back({margin, 0});
    }
  }
  std::ranges::sort(all, {}, name_of_series);
  return all;
}

Copula::Law HeldBook::law_of(const Positions& positions) const {
  return std::ranges::equal(positions, held_, {}, &Position::margin, &Position::margin)
             ? held_law_
             : replay(margins_, positions).law;
}

void HeldBook::gather() {
  const std::vector<double>& levels = margins_.settings.options.risk.levels;
  std::vector<const Margin*> found;
  for (const auto& [name, value] : ledger_.today) {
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
  const std::size_t main = std::ranges::find(levels, 0.99) - levels.begin();
  History history = replay_as_held(margins_, held_, ledger_);
  held_law_ = history.law;
  Positions doubted = held_;
  if (std::ranges::any_of(held_, size_of_risk)) {
    std::erase_if(doubted, [](const Position& each) { return each.value == 0; });
  }
  advise(risk_, doubts_about_holdings(doubted, history));
  advise(risk_, history.warnings);
  const Calibration calibration(margins_, history, horizon);
  lead_lag_ = calibration.lead_lag(std::ranges::max(held_, {}, size_of_risk).margin->lead_lag);

  // The errors were measured in the rows' formula, so tomorrow's are too, unless that is far off.
  const Simulated next = simulate_next(margins_, held_, held_law_);
  const double simulated = next.tails[main].value_at_risk;
  const double unit = std::min(std::max(history.units.back(), 0.8 * simulated), 1.25 * simulated);
  risk_.next =
      forecast_of(next, calibration.applied(history.rows.size() - 1, next.tails, unit), main);
  if (horizon > 1) {
    const Simulated later = simulate_horizon(margins_, held_, held_law_, horizon);
    const double factor =
        risk_.next.calibration * calibration.growth() *
        share_without_drift(held_, simulated, later.tails[main].value_at_risk, horizon);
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

  if (const auto& last = history.rows.back().next; !last.empty() && simulated != 0) {
    risk_.approximation = last[main].value_at_risk / simulated;
  }
  risk_.change =
      change_in_risk(held_, history, calibration, levels, risk_.next.tails[main].value_at_risk);
  keep_rows(history, calibration);

  for (std::size_t i = 0; i < held_.size(); ++i) {
    const auto own = std::ranges::find(positions_, held_[i].margin, &Position::margin);
    if (own == positions_.end()) {
      continue;
    }
    HoldingRisk& holding = risk_.holdings[places_[own - positions_.begin()]];
    for (std::size_t l = 0; l < levels.size(); ++l) {
      const double copula = next.tails[l].expected_shortfall;
      holding.alone[l] = risk_alone(held_[i], levels[l]);
      holding.contributions[l] =
          copula == 0 ? 0
                      : next.contributions[l][i] * risk_.next.tails[l].expected_shortfall / copula;
    }
  }
}

void HeldBook::keep_rows(History& history, const Calibration& calibration) {
  // The row before the first has the forecast that it is tested against.
  const std::size_t first = std::max<std::size_t>(history.first_held, 1) - 1;
  for (std::size_t t = first; t < history.rows.size(); ++t) {
    BookRow& row = risk_.rows.emplace_back(std::move(history.rows[t]));
    row.next = calibration.applied(t, row.next, history.units[t]);
  }
  risk_.rows.back().next = risk_.next.tails;
  back_test(risk_, margins_.settings.options.risk.levels);
  risk_.rows.erase(risk_.rows.begin(), risk_.rows.begin() + (history.first_held > 0 ? 1 : 0));
  risk_.holding_dates = ledger_.entries.size();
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

void HeldBook::covariances(const std::function<void(const CovarianceRow&)>& take) const {
  if (positions_.empty()) {
    throw InputError("no series moves, so there is no covariance");
  }
  stream_covariances(margins_, positions_, take);
}

Shock HeldBook::shock() const {
  const auto place_of = [&](const std::string& name) {
    return std::ranges::find(all_, name, name_of_series) - all_.begin();
  };
  Eigen::VectorXd given = Eigen::VectorXd::Constant(std::ssize(all_), kMissing);
  for (const auto& [name, percent] : moves_) {
    given[place_of(name)] = percent / 100;
  }
  const Shocked found = shocked(margins_, all_, law_of(all_), given);
  Shock shock{moves_, {}, {}, 0, found.band, risk_.next, found.warnings};
  for (const HoldingRisk& each : risk_.holdings) {
    const auto& [name, value] = each.holding;
    const double change = place_of(name) < given.size() ? found.changes[place_of(name)] : 0;
    const auto move = std::ranges::find(moves_, name, &Move::series);
    shock.returns.push_back({name, move != moves_.end() ? move->percent : 100 * change});
    shock.pnl += shock.profits.emplace_back(value * change);
  }
  if (!positions_.empty()) {
    const DayAfter after(margins_, ledger_.kept.names(), all_, {found.changes.data(), all_.size()});
    shock.next = HeldBook(after.market(), ledger_.kept, 1).risk().next;
  }
  return shock;
}

}  // namespace svpf::detail
