#include "host/learning/learner.hpp"

#include <algorithm>
#include <bit>
#include <chrono>
#include <cmath>

#include "host/backends/cpu/processor.hpp"
#include "host/backends/factory/factory.hpp"
#include "host/model/data.hpp"
#include "host/text/bytes.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// A step that leaves this share of the particles is a shock to the quadrature filters too.
constexpr double kShock = 0.1;
/// A parameter that moves `kSurprise` times as far as the new data should move it has drifted. The
/// bounds are in sds.
constexpr double kSurprise = 4;
constexpr double kLeastDrift = 0.5;
constexpr double kMostDrift = 1;
/// Between two refreshes, a cloud whose log-likelihood is this far off the population's has lagged.
constexpr double kLag = 0.2;

bool sound(const Grid& grid) {
  const auto end = grid.log_mass.begin() + std::clamp(grid.size, 0, kNodes);
  return grid.size >= 0 && grid.size <= kNodes &&
         (grid.size == 0 || (std::isfinite(grid.first + kNodes * grid.step) && grid.step > 0)) &&
         std::all_of(grid.log_mass.begin(), end, [](float mass) { return mass < 1; }) &&
         std::all_of(end, grid.log_mass.end(), [](float mass) { return mass == -kInfinity; });
}

}  // namespace

Learner::Learner(const Problem& problem, bool refreshes, Hardware hardware, State state,
                 std::optional<std::uint32_t> steps)
    : problem_(problem),
      method_(LikelihoodMethod::of(*problem.model)),
      refreshes_(refreshes && !state.lacks_history),
      threads_(host_threads(hardware)),
      state_(std::move(state)) {
  Population& population = state_.population;
  population.reweigh();
  const SavedLaws laws = std::exchange(state_.laws, {});
  const bool keeps_history = refreshes_ && steps;
  check_observations(*problem.model, state_.pending);
  require_sound(!steps || state_.pending.empty(), "its warm-up does not fit its steps");
  require_sound(
      state_.history.size() == (keeps_history ? *steps : 0) &&
          (!keeps_history || state_.next_refresh > *steps) &&
          std::ranges::all_of(state_.history,
                              [](const Sample& s) { return s.depth >= 1 && s.depth <= 140; }),
      "its history does not fit its steps");
  require_sound(
      population.thetas.size() == population.log_weights.size() &&
          population.seen <= state_.history.size() && std::ranges::all_of(laws.grids, sound) &&
          std::ranges::all_of(population.log_weights, [](double w) { return w < kInfinity; }) &&
          (!keeps_history || population.ess() > 0 ||
           (method_.noisy() && population.thetas.empty() && population.seen == 0)),
      "its small filters are not valid");
  const std::size_t filters = population.seen > 0 ? population.thetas.size() : 0;
  const BankPlan bank{problem.model->states, population.bank.size};
  require_sound(
      LawCounts::of(laws) == LawCounts::of(*problem.model, filters, bank) &&
          (method_.noisy() && filters > 0
               ? std::has_single_bit(bank.size) && bank.size >= kTile && bank.size <= kMostInFilter
               : bank.size == 0),
      "its small filters do not fit the model");
  if (warms_up() || refreshes_) {
    source_ = make_likelihoods(problem.model, hardware);
    source_->load(laws);
  }
}

Learner::State Learner::save() const {
  State state = state_;
  state.laws = state_.population.seen > 0 ? source_->save() : SavedLaws();
  return state;
}

void Learner::await_first_refresh() {
  if (refreshes_) {
    state_.next_refresh = problem_.options.warmup;
    state_.log_evidence = log_prior_evidence(problem_.space, refresh_on(*source_).size);
  }
}

std::size_t Learner::steps_to_refresh() const {
  return refreshes_ ? state_.next_refresh - steps() : SIZE_MAX;
}

RefreshResult Learner::observe(const Datum<double>& datum, const Moments& moments,
                               const std::string& time) {
  if (refreshes_) {
    const double particles = problem_.options.particles;
    state_.history.push_back({datum.as<float>(), kCalmDepth});
    if (moments.ess < kShock * particles) {
      deepen(state_.history);
    }
    // After a refresh has given up, only the schedule calls for another.
    const bool at_need = !state_.population.thetas.empty() || steps() < problem_.options.warmup;
    const bool drifts = drifted(moments);
    if (drifts || steps() == state_.next_refresh ||
        (at_need && moments.ess < static_cast<float>(kCollapse * particles))) {
      return stopped_ ? put_off(moments.log_gain) : refresh(moments, drifts, time);
    }
  }
  state_.log_evidence += datum.any() ? moments.log_gain : 0;
  return {.log_gain = moments.log_gain};
}

/// Whether the parameters have moved so far since the last refresh that the cloud must be living
/// on its tails. The ESS does not show that, because each step moves the weights only a little.
bool Learner::drifted(const Moments& moments) const {
  const std::vector<MeanSd>& anchors = state_.anchors;
  const double usual = std::sqrt(1 - state_.population.seen / static_cast<double>(steps()));
  const double limit = std::clamp(kSurprise * usual, kLeastDrift, kMostDrift);
  return std::ranges::any_of(problem_.space.free(), [&](std::size_t k) {
    return k < anchors.size() && std::abs(moments.quantities[problem_.model->states + k].mean -
                                          anchors[k].mean) > limit * anchors[k].sd;
  });
}

void Learner::anchor(const Moments& moments) {
  const auto parameters = moments.quantities.begin() + problem_.model->states;
  state_.anchors.assign(parameters, parameters + problem_.model->size());
}

void Learner::require_survivors(const std::string& time) const {
  if (state_.population.ess() == 0) {
    throw FilterError(message(
        "no parameter values can explain the data up to observation {}; check the data, their "
        "units and the prior",
        time));
  }
}

RefreshResult Learner::refresh(const Moments& before, bool drifts, const std::string& time) {
  const Phase phase("svpf: refresh");
  Population& population = state_.population;
  const bool was_converged = population.converged();
  const double ess_before = population.drawn_ess;
  const auto size_before = static_cast<double>(population.thetas.size());
  population.drifted = drifts;
  if (!update_population(time)) {
    return put_off(before.log_gain);
  }
  if (size_before > 0) {  // The evidence is a sum over thetas, and a stored number may differ.
    state_.log_evidence += std::log(static_cast<double>(population.thetas.size()) / size_before);
  }
  const double evidence_before = state_.log_evidence;
  const double ess = population.ess();
  if (method_.noisy() && ess <= before.ess && !(ess > 0 && population.converged())) {
    return give_up(before.log_gain);
  }
  require_survivors(time);
  RefreshResult result = hand_over(population.thetas, population.weights.shares);
  result.log_gain = before.log_gain;
  ++state_.refreshes;

  // A cloud that has collapsed or lagged underrates the data, and the ratio of marginal likelihoods
  // does not. Where that ratio is biased, it is taken only when the cloud is in doubt.
  const double gap = state_.log_evidence - evidence_before - before.log_gain;
  const bool lagged = std::abs(gap) > kLag;
  if (method_.noisy()) {  // It knows the whole marginal likelihood, so errors do not add up.
    result.log_gain += lagged ? gap : 0;
    state_.log_evidence = evidence_before + result.log_gain;
    state_.error_variance = square(lagged ? 0 : gap) + 1 / ess;
  } else if (!was_converged || !population.converged()) {
    state_.error_variance = kMissing;
  } else if ((lagged && (method_.exact() || drifts)) ||
             collapsed(before.ess, problem_.options.particles)) {
    result.log_gain = state_.log_evidence - evidence_before;
    result.unconverged = result.log_gain < -kShockDepth;  // The filters do not reach that far.
    state_.error_variance += 1 / ess + 1 / ess_before;
  } else {
    state_.error_variance += gap * gap;
    result.approximation_gap = method_.exact() ? 0 : gap;
  }
  return result;
}

/// False if the watch stopped it. The population is then as it was, but for its filters.
bool Learner::update_population(const std::string& time) {
  struct Stopped {};
  Population& population = state_.population;
  const Population earlier = watch_ ? population : Population();
  const auto long_from = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  RefreshProgress progress{time};
  const auto poll = [&](double share) {
    progress.pass += share == 0 ? 1 : 0;
    progress.share = share;
    try {
      stopped_ = std::chrono::steady_clock::now() > long_from && watch_(progress);
    } catch (...) {
      thrown_ = std::current_exception();
      stopped_ = true;
    }
    if (stopped_) {
      throw Stopped();
    }
  };
  source_->watch(watch_ ? poll : std::function<void(double)>());
  try {
    refresh_on(*source_).update(population);
  } catch (const Stopped&) {
    population = earlier;
    population.seen = population.bank.size = 0;
  }
  source_->watch({});
  return !stopped_;
}

RefreshResult Learner::put_off(double log_gain) {
  state_.next_refresh = steps() + 1;
  state_.log_evidence += state_.history.back().datum.any() ? log_gain : 0;
  return {.log_gain = log_gain};
}

void Learner::end_stop() {
  stopped_ = false;
  if (thrown_) {
    std::rethrow_exception(std::exchange(thrown_, nullptr));
  }
}

/// The cloud that is there is better than the population. The next try waits for twice the data.
RefreshResult Learner::give_up(double log_gain) {
  const bool failed = steps() >= problem_.options.warmup;
  state_.population = {};
  state_.anchors = {};
  state_.band_offsets = {};
  state_.next_refresh = std::max({state_.next_refresh, 2 * steps(), problem_.options.warmup});
  state_.log_evidence += state_.history.back().datum.any() ? log_gain : 0;
  state_.error_variance = failed ? kMissing : state_.error_variance;
  return {.log_gain = log_gain, .unconverged = failed};
}

/// Gives a cloud of these thetas, and sets the next refresh's time.
RefreshResult Learner::hand_over(std::span<const Theta<float>> thetas,
                                 std::span<const double> weights) {
  const Population& population = state_.population;
  state_.next_refresh = steps() + std::clamp(steps() / 8, 10U, 40U);
  state_.log_evidence = population.log_evidence();
  if (!band_sample_ || population.drawn_at == steps()) {
    band_sample_.emplace(problem_, population.thetas, threads_);
  }
  state_.band_offsets = band_sample_->offsets(problem_, population.weights.shares);
  return {.cloud = refresh_on(*source_).share_out(thetas, weights),
          .unconverged = !population.converged()};
}

void Learner::summarise(Summary& summary) const {
  summary.refreshes = state_.refreshes;
  if (state_.refreshes > 0 && !std::isnan(state_.error_variance)) {
    summary.log_likelihood_se = std::sqrt(state_.error_variance);
  }
}

}  // namespace svpf::detail
