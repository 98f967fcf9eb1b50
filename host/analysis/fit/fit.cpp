#include <algorithm>
#include <cmath>

#include "host/analysis/fit/recursive.hpp"
#include "host/analysis/whole_series.hpp"
#include "host/backends/factory/factory.hpp"
#include "host/backends/profile.hpp"
#include "host/filter/diagnostics.hpp"
#include "host/model/data.hpp"
#include "host/scales/record.hpp"
#include "host/text/message.hpp"
#include "host/text/names.hpp"

namespace svpf {
namespace {

using detail::Objective;
using detail::Optimum;
using Theta = detail::Theta<double>;

/// Beyond this, an unconstrained coordinate has reached the end of its range for any purpose.
constexpr double kEdge = 25;
/// With a larger sd there, the data cannot tell the estimate from the end of its range.
constexpr double kLostSd = 2.5;

Objective quadrature(detail::Likelihoods& source, const detail::Binding& model,
                     const std::vector<int>& free, const detail::WholeSeries& series,
                     const std::function<void()>& poll) {
  return [&](const std::vector<Theta>& points) {
    if (poll) {
      poll();
    }
    std::vector<detail::Theta<float>> thetas(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      std::copy(points[i].begin(), points[i].end(), thetas[i].begin());
    }
    std::vector<double> values = source.integrate(thetas, series.samples, std::nullopt);
    for (std::size_t i = 0; i < points.size(); ++i) {
      bool valid = std::isfinite(values[i]);
      for (const int k : free) {
        valid =
            valid && (model.parameters[k].range == Range::real || std::abs(points[i][k]) < kEdge);
      }
      values[i] = valid ? values[i] + series.log_jacobian : -HUGE_VAL;
    }
    return values;
  };
}

/// Thirteen points over three sds either way, each started on the Hessian's ridge.
std::vector<Optimum> profile(const Objective& objective, const Optimum& optimum,
                             std::vector<int> free, int k) {
  std::erase(free, k);
  const double variance = optimum.covariance[k][k];
  std::vector<Optimum> points;
  for (int half_sds = -6; half_sds <= 6; ++half_sds) {
    const double offset = 0.5 * half_sds * std::min(std::sqrt(variance), kLostSd);
    Theta start = optimum.theta;
    for (std::size_t j = 0; j < start.size(); ++j) {
      start[j] += offset * optimum.covariance[j][k] / variance;
    }
    const Optimum point = detail::maximise(objective, start, free);
    if (std::isfinite(point.value)) {
      points.push_back(point);
    }
  }
  return points;
}

void add_warnings(Fit& result, const detail::Binding& model, const Optimum& optimum,
                  bool recursive) {
  for (int k = 0; k < model.size(); ++k) {
    const double sd = std::sqrt(optimum.covariance[k][k]);
    if (model.parameters[k].range != Range::real && sd > 0 &&
        (sd > kLostSd || std::abs(optimum.theta[k]) > kEdge - 1)) {
      result.on_boundary = true;
      detail::advise(
          result,
          {detail::message(
              "The optimum lies on a boundary: the data cannot tell {} = {:.4g} from the end of "
              "its range, so the standard errors do not hold. Fix it with <fixed>, choose a "
              "simpler "
              "<model>, or run the filter, which has priors.",
              model.parameters[k].name, result.parameters[k].estimate)});
    }
  }
  if (!optimum.converged) {
    const Message cure = detail::message(
        recursive ? "They were still moving in the second half of the data; give more, or drop "
                    "<recursive>."
                  : "Check the data for outliers, or fix a parameter with <fixed>.");
    detail::advise(result, {detail::message("The fit has not converged, so neither its estimates "
                                            "nor their standard errors can be trusted. ") +
                            cure});
  }
}

}  // namespace

Fit fit(const Model& model, std::span<const Observation> data, const FitOptions& options,
        Hardware hardware) {
  const detail::Phase phase("svpf: fit");
  if (!model || !(model->integrable() || options.recursive)) {
    throw InputError(detail::message(
        "a fit needs the likelihood from a grid or a Gaussian filter, and this model has neither; "
        "<recursive> needs only the density of its state's path"));
  }
  if (options.passes < 1 || options.passes > 1000 || (options.passes > 1 && !options.recursive)) {
    throw InputError(detail::message("<passes> must be from 1 to 1000, and needs <recursive>"));
  }
  if (options.profile && options.recursive) {
    throw InputError(detail::message(
        "a profile needs the exact maximum, so <profile> cannot go with <recursive>"));
  }
  const std::vector<detail::Dated> dated = detail::with_dates(data);
  const detail::WholeSeries series(model, dated, {}, Options().warmup, true);
  detail::ScaleRecord record;
  detail::Diagnostics diagnostics;
  for (std::size_t t = 0; t < data.size(); ++t) {
    const detail::Scale& scale = series.scales[t];
    record.observe(scale, detail::label(data[t], t));
    diagnostics.observe_return(scale.surprise, detail::label(data[t], t));
  }
  const std::vector<Observation> scaled = series.scaled(data);
  data = scaled;
  const detail::ParameterSpace space(*model, {.fixed = options.fixed}, series.units);
  const auto free = static_cast<double>(space.free().size());
  if (free == 0 || static_cast<double>(series.observations) <= free) {
    throw InputError(
        "a fit needs a parameter that is not fixed, and more observations than free parameters");
  }
  // Newton's method asks for a dozen likelihoods at a time, which would leave a GPU all but idle.
  if (hardware.backend == BackendKind::automatic && !hardware.device && !options.recursive) {
    hardware.backend = BackendKind::cpu;
  }
  const detail::Placement placement = detail::place(hardware);
  const auto source = detail::make_likelihoods(model, placement.hardware);
  const Objective objective = quadrature(*source, *model, space.free(), series, options.poll);

  Fit result{.backend = detail::name_of(placement.hardware.backend),
             .observations = series.observations};
  Optimum optimum = options.recursive
                        ? detail::fit_recursively(model, space, series.units, data, options,
                                                  placement.hardware, result.path)
                        : detail::maximise(objective, space.centre(), space.free());
  if (options.recursive) {
    optimum.value = model->integrable()
                        ? objective({optimum.theta}).front()
                        : detail::particle_log_likelihood(model, optimum.theta, series.units, data,
                                                          options, placement.hardware);
  }
  if (!std::isfinite(optimum.value)) {
    throw FilterError(
        "no parameter values were found that can explain the data; check them for outliers");
  }
  detail::advise(result, model->returns ? record.warnings() : std::vector<Message>());
  result.log_likelihood = optimum.value - series.log_scales;
  result.aic = 2 * free - 2 * result.log_likelihood;
  result.bic =
      free * std::log(static_cast<double>(series.observations)) - 2 * result.log_likelihood;
  result.converged = optimum.converged;

  const auto value_at = [&](const Optimum& at, int k) {
    return detail::values_at(*model, at.theta, series.units)[k];
  };
  for (int k = 0; k < model->size(); ++k) {
    const Parameter& parameter = model->parameters[k];
    const double slope = detail::value_slope(parameter, optimum.theta[k]);
    const double se =
        series.units
            .restored(parameter.unit, MeanSd{0, std::sqrt(optimum.covariance[k][k]) * slope})
            .sd;
    result.parameters.push_back(
        {parameter.name,
         space.is_free(k) ? value_at(optimum, k) : options.fixed.at(parameter.name),
         se,
         {}});
    if (options.profile && se > 0) {
      for (const Optimum& point : profile(objective, optimum, space.free(), k)) {
        result.parameters.back().profile.emplace_back(value_at(point, k),
                                                      point.value - series.log_scales);
      }
    }
  }
  detail::advise(result, diagnostics.warnings(detail::Learning::none, false));
  add_warnings(result, *model, optimum, options.recursive);
  detail::advise(result, placement.warnings);
  return result;
}

}  // namespace svpf
