#include "svpf/alive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/backends/factory/factory.hpp"
#include "host/model/data.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/weights.hpp"
#include "host/text/message.hpp"

namespace svpf {
namespace detail {
namespace {

/// The particles of some weight. Their number varies, so they live on the host between steps.
struct LivingCloud {
  std::vector<std::vector<double>> states;
  std::vector<double> weights;
  double total = 0;
};

class AliveFilter {
 public:
  AliveFilter(const Model& model, const AliveOptions& options, Hardware hardware)
      : options_(options),
        states_(model->states),
        batch_(std::clamp(options.survivors, kTile, 1U << 20)),
        random_(host_generator({options.seed, 0, Purpose::resample})),
        model_(model),
        hardware_(hardware) {
    const ParameterSpace space(*model, {.fixed = options.fixed});
    if (!space.free().empty()) {
      throw InputError(fmt::format("the alive filter needs every parameter, and {} is missing",
                                   model->parameters[space.free().front()].name));
    }
    setup_ = {.particles = batch_, .seed = options.seed, .fixed = space.centre()};
  }

  /// Draws until sum g >= H sup g. The estimate is the mean of g over all draws but the last:
  /// given the last, those are exchangeable, which makes it unbiased.
  AliveStep update(const Observation& observation, const std::string& time) {
    const Datum<double> now = datum_of(observation);
    const double bound = now.any() ? options_.density_bound : 1;
    LivingCloud next{std::vector<std::vector<double>>(states_)};
    AliveStep step;
    for (bool enough = false; !enough;) {
      const std::vector<double> densities = draw_batch(now, time);
      std::vector<std::uint32_t> kept;
      for (std::uint32_t i = 0; i < batch_ && !enough; ++i) {
        require_within_limits(++step.draws, densities[i] / bound, next.total / bound, time);
        // The slack keeps float32's rounding from deciding whether H equal densities are enough.
        enough = next.total + densities[i] >= (options_.survivors - 1e-3) * bound;
        if (!enough && densities[i] > 0) {
          kept.push_back(i);
          next.weights.push_back(densities[i]);
          next.total += densities[i];
        }
      }
      keep(kept, next);
    }
    step.log_pred = now.any() ? std::log(next.total / static_cast<double>(step.draws - 1)) : 0;
    cloud_ = std::move(next);
    previous_ = now;
    step.states = moments();
    return step;
  }

 private:
  /// Moves a batch of independent draws from the cloud, and returns their densities g.
  std::vector<double> draw_batch(const Datum<double>& now, const std::string& time) {
    cloud_.weights.empty() ? start() : inherit();
    level_weights(*batch_cloud_, batch_);
    batch_cloud_->advance({.index = batches_++, .now = now, .previous = previous_});
    const Moments moved = batch_cloud_->collect().front();
    if (moved.invalid > 0) {
      throw FilterError("the model's density is NaN or infinite at observation " + time);
    }
    std::vector<double> densities = normalised(batch_cloud_->read(states_));
    for (double& density : densities) {
      density *= moved.ess > 0 ? batch_ * std::exp(moved.log_gain) : 0;
    }
    return densities;
  }

  /// A back end has one start for each seed, so each batch of the first step takes a new seed.
  void start() {
    setup_.seed = random_();
    batch_cloud_ = make_cloud(model_, setup_, hardware_);
    batch_cloud_->start();
  }

  void inherit() {
    std::vector<double> column(batch_);
    std::generate(column.begin(), column.end(),
                  [&] { return std::uniform_real_distribution<>()(random_); });
    const std::vector<std::uint32_t> parents = invert(cloud_.weights, column);
    for (int k = 0; k < states_; ++k) {
      std::transform(parents.begin(), parents.end(), column.begin(),
                     [&](std::uint32_t parent) { return cloud_.states[k][parent]; });
      batch_cloud_->write(k, column);
    }
  }

  void keep(const std::vector<std::uint32_t>& kept, LivingCloud& next) const {
    for (int k = 0; k < states_ && !kept.empty(); ++k) {
      const std::vector<double> column = batch_cloud_->read(k);
      for (const std::uint32_t i : kept) {
        next.states[k].push_back(column[i]);
      }
    }
  }

  void require_within_limits(std::uint64_t draws, double share, double survivors,
                             const std::string& time) const {
    if (share > 1.001) {
      throw InputError(fmt::format("at observation {} the density is {:g}, above density_bound",
                                   time, share * options_.density_bound));
    }
    if (draws > options_.max_draws) {
      throw FilterError(fmt::format(
          "at observation {}, {} draws gave only {:.3g} of {} survivors. The model can hardly "
          "explain that value: check it, or raise max_draws",
          time, options_.max_draws, survivors, options_.survivors));
    }
  }

  [[nodiscard]] std::vector<MeanSd> moments() const {
    std::vector<double> weights = cloud_.weights;
    for (double& weight : weights) {
      weight /= cloud_.total;
    }
    std::vector<MeanSd> states;
    for (const std::vector<double>& column : cloud_.states) {
      const Cumulants x = weighted_cumulants(weights, [&](std::size_t i) { return column[i]; });
      states.push_back({x.mean, std::sqrt(x.variance)});
    }
    return states;
  }

  const AliveOptions& options_;
  int states_;
  std::uint32_t batch_;
  std::mt19937_64 random_;
  Model model_;
  Hardware hardware_;
  Setup setup_;
  std::unique_ptr<Cloud> batch_cloud_;
  std::uint32_t batches_ = 0;
  Datum<double> previous_;
  LivingCloud cloud_;
};

}  // namespace
}  // namespace detail

AliveRun alive_filter(const Model& model, std::span<const Observation> data,
                      const AliveOptions& options, Hardware hardware) {
  if (!model) {
    throw InputError("a filter needs a model");
  }
  if (!(options.density_bound > 0 && std::isfinite(options.density_bound))) {
    throw InputError("the alive filter needs density_bound, the greatest observation density");
  }
  if (options.survivors < 2 || options.max_draws < options.survivors) {
    throw InputError("the alive filter needs at least 2 survivors, and max_draws no fewer");
  }
  detail::check_observations(*model, data);
  const detail::Placement placement = detail::place(hardware);
  detail::AliveFilter filter(model, options, placement.hardware);
  AliveRun run{.warnings = detail::texts(placement.warnings)};
  for (std::size_t t = 0; t < data.size(); ++t) {
    run.steps.push_back(filter.update(data[t], detail::label(data[t], t)));
    run.log_likelihood += run.steps.back().log_pred;
  }
  return run;
}

}  // namespace svpf
