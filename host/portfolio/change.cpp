#include "host/portfolio/change.hpp"

#include <bit>

#include "host/portfolio/row_formula.hpp"

namespace svpf::detail {
namespace {

using Eigen::VectorXd;

/// A set of causes has the bits of those that are taken from today.
enum Cause : unsigned { kTrades, kVolatility, kCopula, kCalibration, kCauses };
constexpr unsigned kAll = (1U << kCauses) - 1;

/// Shapley's value: the mean of what a cause adds, over every order in which they might come.
double part_of(Cause cause, const std::array<double, kAll + 1>& risks) {
  constexpr std::array<double, kCauses> kShareOfOrders{1.0 / 4, 1.0 / 12, 1.0 / 12, 1.0 / 4};
  double part = 0;
  for (unsigned set = 0; set <= kAll; ++set) {
    if ((set >> cause & 1U) == 0) {
      part += kShareOfOrders.at(std::popcount(set)) * (risks[set | 1U << cause] - risks[set]);
    }
  }
  return part;
}

/// Corrects first-order `parts`, each by its size, so that they add up.
VectorXd adding_up_to(double total, const VectorXd& parts) {
  const VectorXd sizes =
      parts.isZero(0) ? VectorXd::Ones(parts.size()) : VectorXd(parts.cwiseAbs());
  return total == 0 ? VectorXd(0 * parts) : parts + (total - parts.sum()) / sizes.sum() * sizes;
}

/// By what each holding adds to the change in the book's variance.
void name_holdings(BookChange& change, const Positions& positions, const BookState& before,
                   const BookState& now, double today) {
  const VectorXd risks0 = before.prices.cwiseProduct(before.sds);
  const VectorXd risks1 = now.prices.cwiseProduct(now.sds);
  const VectorXd exposure0 = before.amounts.cwiseProduct(risks0);
  const VectorXd exposure1 = now.amounts.cwiseProduct(risks1);
  const double sds = std::sqrt(exposure0.dot(before.copula.times(exposure0))) +
                     std::sqrt(exposure1.dot(now.copula.times(exposure1)));
  const double scale = (change.previous + today) / std::max(sds * sds, 1e-300);
  const VectorXd middle = (exposure0 + exposure1) / 2;
  const VectorXd pull0 = before.copula.times(middle);
  const VectorXd pull1 = now.copula.times(middle);
  const VectorXd slopes = scale * (pull0 + pull1) / 2;
  const VectorXd trades = adding_up_to(
      change.parts.trades,
      (now.amounts - before.amounts).cwiseProduct(risks0 + risks1).cwiseProduct(slopes));
  const VectorXd volatility = adding_up_to(
      change.parts.volatility,
      (now.amounts + before.amounts).cwiseProduct(risks1 - risks0).cwiseProduct(slopes));
  // The calibration scales the whole book, so each holding has its share of that.
  const VectorXd correlation =
      adding_up_to(change.parts.correlation - change.calibration,
                   scale * middle.cwiseProduct(pull1 - pull0)) +
      change.calibration / std::max(middle.dot(pull1), 1e-300) * middle.cwiseProduct(pull1);
  for (Eigen::Index i = 0; i < middle.size(); ++i) {
    if (before.amounts[i] != 0 || now.amounts[i] != 0) {
      change.holdings.push_back(
          {positions[i].margin->name,
           {trades[i] + volatility[i] + correlation[i], trades[i], volatility[i], correlation[i]}});
    }
  }
}

}  // namespace

std::optional<BookChange> change_in_risk(const Positions& positions, const History& history,
                                         const Calibration& calibration,
                                         const std::vector<double>& levels, double today) {
  const std::size_t last = history.rows.size() - 1;
  if (history.ends.size() < 2 || history.rows[last - 1].next.empty()) {
    return std::nullopt;
  }
  const std::size_t main = std::ranges::find(levels, 0.99) - levels.begin();
  const RowFormula formula(positions, levels);
  std::array<double, kAll + 1> risks{};
  for (unsigned set = 0; set <= kAll; ++set) {
    const auto day = [set](Cause cause) { return set >> cause & 1U; };
    const BookState& market = history.ends[day(kVolatility)];
    const VectorXd values = history.ends[day(kTrades)].amounts.cwiseProduct(market.prices);
    const VectorXd exposure = values.cwiseProduct(market.sds);
    const double unit =
        formula.risk(history.ends[day(kCopula)].copula, values, exposure, market.steps)[main]
            .value_at_risk;
    risks[set] =
        (unit - (day(kTrades) == 0 ? history.restated : 0)) *
        calibration.factor(last - 1 + day(kCalibration), spread_of(positions, exposure), main);
  }
  const double scale = risks[kAll] > 0 && today > 0 ? today / risks[kAll] : 1;
  BookChange change{history.rows[last - 1].time, scale * risks[0]};
  change.calibration = scale * part_of(kCalibration, risks);
  RiskChange& parts = change.parts;
  parts.trades = scale * part_of(kTrades, risks);
  parts.volatility = scale * part_of(kVolatility, risks);
  parts.correlation = scale * part_of(kCopula, risks) + change.calibration;
  parts.total = parts.trades + parts.volatility + parts.correlation;
  name_holdings(change, positions, history.ends[0], history.ends[1], today);
  return change;
}

}  // namespace svpf::detail
