#include "host/portfolio/calibration.hpp"

#include "host/portfolio/derived_series.hpp"
#include "svpf/detail/book_errors.hpp"

namespace svpf::detail {
namespace {

/// About the value at risk in sds, so that the errors suit the model's prior.
constexpr double kErrorScale = 2.5;
/// More would not change its forecasts by 1%.
constexpr std::uint32_t kMostParticles = 20'000;
/// It counts in full once the holdings beside the largest bear this share of the risk.
constexpr double kFullSpread = 0.25;

double weight_at(double spread) {
  return std::min(spread / kFullSpread, 1.0);
}

}  // namespace

Calibration::Calibration(const Margins& margins, const History& history, int horizon)
    : rows_(history.rows.size()) {
  std::ranges::transform(history.spreads, std::back_inserter(weights_), weight_at);
  const Options& given = margins.settings.options;
  const auto is_known = [](double error) { return !std::isnan(error); };
  if (std::ranges::max(weights_) == 0 ||
      std::ranges::count_if(history.errors, is_known) < given.warmup) {
    weights_.assign(weights_.size(), 0);
    return;
  }
  // Without dates, since the copula's forecasts have allowed for the calendar.
  NamedSeries errors{"book"};
  for (const double error : history.errors) {
    errors.returns.push_back({kErrorScale * error});
  }
  const Settings settings{.model = BookErrors::model,
                          .options = {.particles = std::min(given.particles, kMostParticles),
                                      .seed = given.seed,
                                      .priors = BookErrors::priors(),
                                      .warmup = given.warmup,
                                      .risk = {.levels = given.risk.levels}},
                          .hardware = margins.settings.hardware};
  const Worker worker{place(settings.hardware).hardware, [&] { return (margins.poll(), false); }};
  const std::unique_ptr<SeriesRun> run =
      run_derived(margins, settings, "portfolio", errors, worker);
  std::size_t t = 0;
  run->for_each_risk([&](const RiskRow& row) {
    rows_[t] = row.events.warmup ? std::vector<TailRisk>() : row.next.tails;
    weights_[t++] *= row.events.warmup ? 0 : 1;
  });
  if (!run->constant() && horizon > 1) {
    const std::vector<Horizon> term =
        run->filter().term_structure(horizon, [&] { margins.poll(); });
    double variance = 0;
    for (const Horizon& period : term) {
      variance += period.variance / horizon;
    }
    growth_ = std::lerp(1, std::sqrt(variance / term.front().variance), weights_.back());
  }
  lead_lag_ = run->constant() ? LeadLag() : forecast_origin(run->filter(), 0, 0).lead_lag;
}

std::vector<TailRisk> Calibration::applied(std::size_t t, std::vector<TailRisk> tails,
                                           double unit) const {
  for (std::size_t l = 0; l < std::min(tails.size(), rows_[t].size()) && unit > 0; ++l) {
    for (const auto loss : {&TailRisk::value_at_risk, &TailRisk::expected_shortfall}) {
      tails[l].*loss =
          std::lerp(tails[l].*loss, rows_[t][l].*loss * unit / kErrorScale, weights_[t]);
    }
  }
  return tails;
}

double Calibration::factor(std::size_t t, double spread, std::size_t level) const {
  return rows_[t].empty()
             ? 1
             : std::lerp(1, rows_[t][level].value_at_risk / kErrorScale, weight_at(spread));
}

LeadLag Calibration::lead_lag(LeadLag largest) const {
  for (int k = 0; k < LeadLag::kLags; ++k) {
    double& correlation = largest.correlations[k];
    correlation = std::lerp(correlation, lead_lag_.correlations[k], weights_.back());
  }
  return largest;
}

}  // namespace svpf::detail
