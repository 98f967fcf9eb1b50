// The learner's start: the posterior of the first observations.
#include <algorithm>
#include <bit>
#include <cmath>

#include "host/backends/factory/factory.hpp"
#include "host/backends/reference/plain_track.hpp"
#include "host/learning/learner.hpp"
#include "host/learning/mcmc.hpp"
#include "host/model/data.hpp"
#include "host/model/faults.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

RefreshResult Learner::warm_up(std::span<const Datum<double>> data) {
  for (const Datum<double>& datum : data) {
    state_.history.push_back({datum.as<float>(), kShockDepth});
  }
  // The chains run on the host's vector units whatever the back end, which then takes their draws.
  const bool by_mcmc = problem_.options.start == StartMethod::mcmc;
  const auto host =
      by_mcmc ? make_likelihoods(problem_.model, {BackendKind::cpu, threads_}) : nullptr;
  const Refresh first = refresh_on(by_mcmc ? *host : *source_);
  first.update(state_.population);
  if (state_.population.ess() == 0 && problem_.model->has_law) {
    require_sound_laws(problem_, {}, data, [&](std::size_t t) { return state_.pending[t].time; });
  }
  require_survivors(state_.pending.back().time);
  if (!by_mcmc) {
    return hand_over(state_.population.thetas, state_.population.weights.shares);
  }
  const std::vector<Theta<float>> draws = run_chains(first, state_.population);
  state_.population.seen = 0;
  std::vector<double> alive = refresh_on(*source_).log_posteriors(draws);
  for (double& log_weight : alive) {
    log_weight = std::isfinite(log_weight) ? 0 : log_weight;
  }
  return hand_over(draws, normalised(alive));
}

double Learner::warm_up_evidence() const {
  const Population& population = state_.population;
  return population.log_evidence() - log_prior_evidence(problem_.space, population.thetas.size());
}

std::vector<Moments> Learner::warm_up_moments(const Moments& posterior) const {
  const Binding& model = *problem_.model;
  const std::vector<double>& weights = state_.population.weights.shares;
  Theta<double> mean{};
  for (int k = 0; k < model.size(); ++k) {
    const auto coordinate = [&](std::size_t i) { return state_.population.thetas[i][k]; };
    mean[k] = weighted_cumulants(weights, coordinate).mean;
  }
  std::vector<Moments> track = plain_track(model, model.plain->decode(mean, false), state_.history);
  for (Moments& moments : track) {
    moments.ess = posterior.ess;
    std::copy_n(posterior.quantities.begin() + model.states, model.size(),
                moments.quantities.begin() + model.states);
  }
  track.back() = posterior;
  return track;
}

void Learner::end_warm_up() {
  state_.pending = {};
  if (!refreshes_) {
    state_.history = {};
    state_.population = {};
    state_.band_offsets = {};
  }
}

}  // namespace svpf::detail
