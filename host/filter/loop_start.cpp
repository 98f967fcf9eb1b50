// How a filter comes by its first cloud.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/backend/weights.hpp"
#include "host/cpu/cpu_backend.hpp"
#include "host/filter/loop.hpp"
#include "host/reference/plain_quadrature.hpp"
#include "host/warmup/mcmc.hpp"

namespace svpf::detail {
namespace {

/// In the warm-up, a return this many times the median size is worth a warning.
constexpr double kExtreme = 50;

/// With nothing to learn, the units are known from the start.
LoopState with_units(LoopState state, const Binding& model, const Options& options) {
  const auto mu = options.fixed.find("mu");
  if (model.volatility && mu != options.fixed.end()) {
    if (!(std::abs(mu->second) <= 300)) {
      throw InputError("mu is the log of a variance, and must lie between -300 and 300");
    }
    state.level = options.fixed.size() == model.parameters.size() ? mu->second : state.level;
  }
  state.breaches.resize(options.risk.levels.size());
  return state;
}

const Binding& checked(const Model& model) {
  if (!model) {
    throw InputError("a filter needs a model");
  }
  return *model;
}

}  // namespace

Loop::Loop(Model model, Options options, Hardware hardware, LoopState state, Marking marking)
    : model_(std::move(model)),
      options_(std::move(options)),
      policy_(Policy::of(options_, checked(model_))),
      state_(with_units(std::move(state), *model_, options_)),
      space_(*model_, options_, state_.level),
      marking_(std::move(marking)),
      placement_(place(hardware)),
      backend_(make_backend(model_, setup(), placement_.hardware)) {}

Setup Loop::setup() const {
  const auto d = static_cast<double>(space_.free().size());
  const double usual = std::pow(4 / ((d + 2) * options_.particles), 1 / (d + 4));
  std::array<Theta<double>, kMaxParameters> others{};
  others.fill(space_.centre());
  for (std::size_t k = 0; k < marking_.others.size(); ++k) {
    Options point{.fixed = marking_.others[k]};
    point.fixed.insert(options_.fixed.begin(), options_.fixed.end());
    others.at(k) = ParameterSpace(*model_, point, state_.level).centre();
  }
  return {.particles = options_.particles,
          .seed = options_.seed,
          .resampling = options_.resampling,
          .bandwidth = options_.bandwidth.value_or(std::min(usual, 1.0)),
          .learns = learns(),
          .intercept = options_.jitter_intercept,
          .fixed = space_.centre(),
          .marks = marking_.marks,
          .others = others};
}

void Loop::start_from_prior() {
  // Each column replays the same draws, so that only one is in memory at a time.
  for (int k = 0; learns() && k < model_->size(); ++k) {
    std::mt19937_64 random = host_generator({options_.seed, 0, Purpose::prior});
    std::vector<double> column(options_.particles);
    std::generate(column.begin(), column.end(), [&] { return space_.draw(random)[k]; });
    backend_->write(model_->states + k, column);
  }
  backend_->start();
  backend_->measure({});
  state_.cursor.surveyed = true;
  state_.has_cloud = true;
}

void Loop::warm_up(const Observation& observation, const Filter::Sink& sink) {
  state_.pending.push_back({observation.y, label(observation, state_.pending.size())});
  state_.observations += std::isnan(observation.y) ? 0 : 1;
  if (state_.observations >= options_.warmup) {
    end_warm_up(sink);
  }
}

void Loop::finish(const Filter::Sink& sink) {
  require_intact();
  if (state_.observations == 0) {
    throw InputError("there is nothing to filter: every observation is missing");
  }
  if (!state_.has_cloud) {
    intact_ = false;
    state_.diagnostics.short_warmup = state_.observations;
    end_warm_up(sink);
    intact_ = true;
  }
}

void Loop::end_warm_up(const Filter::Sink& sink) {
  if (model_->volatility) {
    choose_units();
  }
  for (const Observation& observation : state_.pending) {
    const Observed<double> now = scaled(observation.y, state_.cursor.tick);
    state_.history.push_back({{static_cast<float>(now.y), now.seen}, kShockDepth});
    state_.cursor.previous = now;
    ++state_.cursor.index;
  }
  const std::string time = state_.pending.back().time;
  draw_first_cloud(time);
  state_.has_cloud = true;
  emit_warm_up(settle(time), sink);
  state_.pending = {};
  if (!policy_.refreshes) {
    state_.history = {};
    state_.population = {};
  }
}

/// Takes the level from the warm-up's mean square, so that results do not depend on y's units.
void Loop::choose_units() {
  std::vector<double> sizes;
  for (const Observation& observation : state_.pending) {
    if (std::abs(observation.y) > 0) {
      sizes.push_back(std::abs(observation.y));
    }
  }
  if (sizes.empty()) {
    throw InputError(fmt::format(
        "the series has no variation to learn from: its first {} returns, up to {}, are all zero. "
        "Check the column, start later with --from, or lengthen --warmup",
        state_.observations, state_.pending.back().time));
  }
  std::sort(sizes.begin(), sizes.end());
  double squares = 0;
  for (const double size : sizes) {
    squares += square(size / sizes.back());
  }
  for (const Observation& observation : state_.pending) {
    if (std::abs(observation.y) == sizes.back() && std::abs(std::log10(sizes.back())) > 60) {
      throw InputError(fmt::format("observation {} (y = {:g}) is out of range; check its units",
                                   observation.time, observation.y));
    }
    if (std::abs(observation.y) > kExtreme * sizes[(sizes.size() - 1) / 2]) {
      state_.diagnostics.shocks.add(observation.time);
    }
  }
  state_.level =
      2 * std::log(sizes.back()) + std::log(squares / static_cast<double>(state_.observations));
  state_.cursor.tick = sizes.front();
  space_ = ParameterSpace(*model_, options_, state_.level);
}

void Loop::draw_first_cloud(const std::string& time) {
  Population& population = state_.population;
  const Refresh own = posterior(*backend_);
  if (options_.start == StartMethod::refresh) {
    own.update(population);
    require_population(time);
    own.scatter(population.thetas, normalised(population.log_weights));
    return;
  }
  // The chains run on the host's vector units whatever the back end, which then takes their draws.
  const std::unique_ptr<Backend> host = make_cpu_backend(model_, {}, placement_.hardware.threads);
  posterior(*host).update(population);
  require_population(time);
  const std::vector<Theta<float>> draws = run_chains(posterior(*host), population);
  population.seen = 0;
  std::vector<double> alive = own.log_posteriors(draws);
  for (double& log_weight : alive) {
    log_weight = std::isfinite(log_weight) ? 0 : log_weight;
  }
  own.scatter(draws, normalised(alive));
}

/// The last row is the posterior. Earlier ones filter x at that posterior's mean theta.
void Loop::emit_warm_up(const Moments& posterior, const Filter::Sink& sink) {
  const std::vector<double> weights = normalised(state_.population.log_weights);
  Theta<double> mean{};
  for (int k = 0; k < model_->size(); ++k) {
    mean[k] = weighted_cumulants(weights, [&](std::size_t i) {
                return state_.population.thetas[i][k];
              }).mean;
  }
  PlainQuadrature filter(*model_->plain, model_->plain->decode(mean, false),
                         PlainQuadrature::kRefresh);
  Observed<double> previous{};
  for (std::size_t t = 0; t < state_.pending.size(); ++t) {
    Moments moments = posterior;
    if (t + 1 < state_.pending.size()) {
      const Observed<double> now{state_.history[t].observed.y, state_.history[t].observed.seen};
      filter.update(std::exchange(previous, now), now, kShockDepth);
      moments.state = filter.state();
      moments.next_state = filter.next_state(now);
      moments.quantities[0] = {moments.state.mean, std::sqrt(moments.state.variance)};
    }
    Estimate estimate = describe(moments, forecasts_each_step());
    estimate.time = state_.pending[t].time;
    estimate.y = state_.pending[t].y;
    estimate.events = {.warmup = true, .missing = std::isnan(estimate.y)};
    record(estimate, sink);
  }
}

}  // namespace svpf::detail
