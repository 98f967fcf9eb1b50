#include "host/analysis/past.hpp"

#include <algorithm>
#include <cmath>

#include "host/backends/cpu/cpu.hpp"
#include "host/backends/cpu/parallel.hpp"
#include "host/backends/cpu/processor.hpp"
#include "host/learning/bank.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// What the small filters under way may keep of their steps, all together.
constexpr std::size_t kMostBytesOfPast = std::size_t{1} << 31;

std::vector<Dated> whole_history(const Engine& engine, std::span<const Observation> data) {
  engine.require_estimates();
  if (data.size() != engine.stepper().steps().value_or(0)) {
    throw InputError(
        "smoothing needs all the observations that the filter has taken, and no others");
  }
  return with_dates(data);
}

}  // namespace

Past::Past(const Engine& engine, std::span<const Observation> data)
    : engine_(engine),
      model_(engine.problem().model),
      series_(model_, whole_history(engine, data), engine.problem().options,
              engine.scale_estimator().primed_by, engine.problem().learns()) {}

std::vector<Theta<float>> Past::thetas(std::size_t count) const {
  std::vector<Theta<float>> all;
  for (const std::vector<double>& particle : engine_.draw(count)) {
    Theta<float>& theta = all.emplace_back();
    for (int k = 0; k < model_->size(); ++k) {
      theta[k] = static_cast<float>(
          encode(model_->parameters[k], particle[model_->states + k], series_.units));
    }
  }
  return all;
}

BankPlan Past::plan_for(std::span<const Theta<float>> thetas, int threads) const {
  if (model_->integrable()) {
    return {};
  }
  const Stream stream{engine_.problem().options.seed, 0, Purpose::past};
  // A small filter's path is biased, so the trials start well above the least size.
  const auto [plan, hopeless] =
      tune_bank(*make_cpu_likelihoods(model_, threads), thetas, series_.samples, kMostInFilter,
                {model_->states, kMostInFilter / 4, stream.long_word(0)});
  if (hopeless) {
    throw FilterError(message(
        "a filter of {} particles cannot follow the state of model '{}' through these data, so "
        "their past cannot be drawn or smoothed; check them for outliers",
        kMostInFilter, model_->name));
  }
  return plan;
}

std::vector<double> Past::sds_along(std::span<const PlainState> path,
                                    const Theta<float>& theta) const {
  const Values<double> p = model_->plain->values(theta);
  std::vector<double> sds;
  Datum<double> previous;
  for (std::size_t t = 0; t < path.size() && model_->has_volatility(); ++t) {
    const Datum<double> now = series_.samples[t].datum.as<double>();
    sds.push_back(
        model_->by_draws
            ? std::sqrt(model_->plain->observation(path[t], p, previous, now, nullptr).variance)
            : std::exp(path[t][0] / 2));
    previous = now;
  }
  return sds;
}

void Past::draw(std::size_t count, const Take& take) const {
  if (count == 0) {
    return;
  }
  const std::uint64_t seed = engine_.problem().options.seed;
  std::vector<Theta<float>> all = thetas(count);
  std::shuffle(all.begin(), all.end(),
               std::mt19937_64(seed));  // Neighbours are often of one family.
  model_->require(kSmallFilters);
  best_isa(*model_);  // It may throw, which a helper must not.
  const int cores = host_threads(engine_.placement().hardware);
  const BankPlan plan = plan_for(all, cores);
  const std::size_t bytes =
      series_.samples.size() *
      (sizeof(Grid) * model_->regimes + sizeof(float) * plan.size * (plan.states + 1));
  const int threads = static_cast<int>(std::clamp<std::size_t>(kMostBytesOfPast / bytes, 1, cores));
  for (std::size_t first = 0; first < count;) {
    std::vector<std::optional<std::vector<PlainState>>> paths(
        std::min<std::size_t>(4 * threads, count - first));
    host_for(threads, paths.size(), [&](std::size_t k) {
      BankPlan own = plan;
      own.seed =
          Stream{seed, static_cast<std::uint32_t>(first + k + 1), Purpose::past}.long_word(0);
      try {
        paths[k] = draw_past(*model_, all[first + k], series_.samples, own);
      } catch (const std::bad_alloc&) {
        paths[k].reset();
      }
    });
    for (const auto& path : paths) {
      if (!path || path->empty()) {
        throw FilterError(
            path ? "the data cannot be smoothed at these parameters; check them for outliers"
                 : "there is too little memory to draw the past of so long a series");
      }
      take(*path, sds_along(*path, all[first++]));
    }
  }
}

}  // namespace svpf::detail
