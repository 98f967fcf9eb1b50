#include "host/analysis/fit/marked_filter.hpp"

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"
#include "svpf/likelihood.hpp"

namespace svpf {
namespace detail {

Engine marked_engine(const Model& model, Options options, Hardware hardware,
                     const Marking& marking) {
  if (!model || !model->path_density || model->size() == 0) {
    throw InputError(
        "the tangent and smooth filters need parameters, and the density of the state's path; a "
        "vector state gives that by `log_initial` and `log_transition`");
  }
  const Policy policy = Policy::of(options, *model);
  if (options.fixed.size() < model->parameters.size() || policy.guided || policy.auxiliary) {
    throw InputError(
        "the tangent and smooth filters need every parameter fixed, and one of the algorithms "
        "auto, sis, sir and sir-r");
  }
  options.risk.each_step = false;
  return {model, options, hardware, marking};
}

}  // namespace detail

Score tangent_filter(const Model& model, std::span<const Observation> data, const Options& options,
                     Hardware hardware) {
  detail::Engine engine = detail::marked_engine(model, options, hardware, {detail::Marks::tangent});
  Score score;
  engine.update(detail::with_dates(data), [&](const Estimate& estimate) {
    score.log_likelihood += estimate.log_pred;
    for (int k = 0; k < model->size(); ++k) {
      score.gradient[model->parameters[k].name] += engine.marks()[k];
    }
  });
  engine.finish();
  score.warnings = detail::texts(engine.placement().warnings);
  return score;
}

std::vector<double> smooth_filter(const Model& model, std::span<const Observation> data,
                                  std::span<const ParameterValues> others, const Options& options,
                                  Hardware hardware) {
  // A run carries a few points, in the columns of the parameters. Every run draws the same
  // particles.
  std::vector<double> log_likelihoods(others.size());
  for (std::size_t done = 0; done < others.size();) {
    const std::size_t room = model ? std::min(model->size(), detail::kMaxPoints) : 0;
    const std::size_t count = std::min(others.size() - done, room);
    const auto points = others.subspan(done, count);
    detail::Engine engine = detail::marked_engine(
        model, options, hardware, {detail::Marks::smooth, {points.begin(), points.end()}});
    engine.update(detail::with_dates(data), [&](const Estimate& estimate) {
      for (std::size_t k = 0; k < count; ++k) {
        if (!(engine.marks()[k] > 0 && engine.marks()[k] < 1e9)) {  // Marks are capped at 1e13.
          throw FilterError("at observation " + estimate.time +
                            ", a point is too far from the pivot to be weighted");
        }
        log_likelihoods[done + k] += estimate.log_pred + std::log(engine.marks()[k]);
      }
    });
    engine.finish();
    done += count;
  }
  return log_likelihoods;
}

}  // namespace svpf
