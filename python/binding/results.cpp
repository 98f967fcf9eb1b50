#include "host/io/output/run_summary.hpp"
#include "host/io/output/steps_csv.hpp"
#include "host/io/output/tables.hpp"
#include "python/binding/module.hpp"
#include "svpf/likelihood.hpp"

namespace svpf::python {
namespace {

using detail::RunSummary;

template <class Result>
constexpr auto kWarnings = [](const Result& result) { return worded(result.advice); };

/// The lines for people, less those about the file and the speed.
auto lines_of(const RunSummary& run) {
  const auto lines = run.lines();
  return decltype(lines)(lines.begin() + 1, lines.end() - 1);
}

}  // namespace

void bind_results(nb::module_& module) {
  nb::class_<MeanSd>(module, "MeanSd").def_ro("mean", &MeanSd::mean).def_ro("sd", &MeanSd::sd);
  nb::class_<CredibleInterval>(module, "Interval")
      .def_ro("low", &CredibleInterval::low)
      .def_ro("high", &CredibleInterval::high);
  nb::class_<TailRisk>(module, "TailRisk")
      .def_ro("value_at_risk", &TailRisk::value_at_risk)
      .def_ro("expected_shortfall", &TailRisk::expected_shortfall)
      .def_prop_ro("name", [](const TailRisk& tail) { return detail::level_name(tail.level); });
  nb::class_<Forecast>(module, "Forecast")
      .def_ro("variance", &Forecast::variance)
      .def_ro("tails", &Forecast::tails);
  nb::class_<Risk>(module, "Risk")
      .def_ro("volatility", &Risk::volatility)
      .def_ro("volatility_low", &Risk::volatility_low)
      .def_ro("volatility_high", &Risk::volatility_high)
      .def_ro("next", &Risk::next);
  nb::class_<Estimate>(module, "Estimate")
      .def_ro("states", &Estimate::states)
      .def_ro("parameters", &Estimate::parameters)
      .def_ro("risk", &Estimate::risk);
  nb::class_<Backtest>(module, "Backtest")
      .def_ro("level", &Backtest::level)
      .def_ro("forecasts", &Backtest::forecasts)
      .def_ro("breaches", &Backtest::breaches)
      .def_ro("expected", &Backtest::expected)
      .def_ro("kupiec_p", &Backtest::kupiec_p)
      .def_ro("independence_p", &Backtest::independence_p)
      .def_ro("christoffersen_p", &Backtest::christoffersen_p)
      .def_ro("mean_loss", &Backtest::mean_loss)
      .def_ro("mean_shortfall", &Backtest::mean_shortfall)
      .def_ro("shortfall_p", &Backtest::shortfall_p);
  nb::class_<Checks>(module, "Checks")
      .def_ro("returns", &Checks::returns)
      .def_ro("uniformity_p", &Checks::uniformity_p)
      .def_ro("clustering_p", &Checks::clustering_p)
      .def_ro("leverage_p", &Checks::leverage_p);
  nb::class_<Summary>(module, "Summary")
      .def_ro("backend", &Summary::backend)
      .def_ro("observations", &Summary::observations)
      .def_ro("log_likelihood", &Summary::log_likelihood)
      .def_ro("log_likelihood_se", &Summary::log_likelihood_se)
      .def_ro("periods_per_year", &Summary::periods_per_year)
      .def_ro("last", &Summary::last)
      .def_ro("checks", &Summary::checks)
      .def_ro("backtests", &Summary::backtests)
      .def_prop_ro("warnings", kWarnings<Summary>);
  nb::class_<RunSummary>(module, "RunSummary")
      .def_ro("parameter_names", &RunSummary::parameter_names)
      .def_ro("state_names", &RunSummary::state_names)
      .def_ro("summary", &RunSummary::summary)
      .def_ro("horizon_forecast", &RunSummary::horizon_forecast)
      .def_ro("model", &RunSummary::model)
      .def_ro("options", &RunSummary::options)
      .def_ro("intervals", &RunSummary::intervals)
      .def_ro("horizon", &RunSummary::horizon)
      .def_ro("term", &RunSummary::term)
      .def_prop_ro("lines", lines_of);
  nb::class_<Fit::Value>(module, "FitValue")
      .def_ro("name", &Fit::Value::name)
      .def_ro("estimate", &Fit::Value::estimate)
      .def_ro("se", &Fit::Value::se)
      .def_ro("profile", &Fit::Value::profile);
  nb::class_<Fit>(module, "Fit")
      .def_ro("backend", &Fit::backend)
      .def_ro("parameters", &Fit::parameters)
      .def_ro("observations", &Fit::observations)
      .def_ro("log_likelihood", &Fit::log_likelihood)
      .def_ro("aic", &Fit::aic)
      .def_ro("bic", &Fit::bic)
      .def_ro("converged", &Fit::converged)
      .def_ro("on_boundary", &Fit::on_boundary)
      .def_ro("path", &Fit::path)
      .def_prop_ro("warnings", kWarnings<Fit>);
  nb::class_<Simulation>(module, "Simulation")
      .def_prop_ro("x", [](const Simulation& s) { return array_of(s.x); })
      .def_prop_ro("y", [](const Simulation& s) { return array_of(s.y); });
  nb::class_<Tail>(module, "Tail")
      .def_ro("backend", &Tail::backend)
      .def_ro("probability", &Tail::probability)
      .def_ro("standard_error", &Tail::standard_error)
      .def_ro("low", &Tail::low)
      .def_ro("high", &Tail::high)
      .def_prop_ro("paths", [](const Tail& tail) { return detail::paths_table(tail.paths); })
      .def_prop_ro("warnings", kWarnings<Tail>);
}

}  // namespace svpf::python
