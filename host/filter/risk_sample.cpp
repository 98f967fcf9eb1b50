#include "host/filter/risk_sample.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/model/coordinates.hpp"
#include "host/model/weights.hpp"
#include "host/text/bytes.hpp"

namespace svpf::detail {

/// The normals of one step: Korobov's lattice, shifted at random, on the normal's quantiles. So a
/// rare event happens to as many draws as it should. The two outer strata are drawn anew each time.
class RiskSample::Lattice {
 public:
  /// Draws that keep their places from step to step need other axes each time; `ranked` ones do
  /// not.
  Lattice(const Stream& stream, int normals, bool ranked = false) : normals_(normals) {
    constexpr std::size_t kMultiplier = 110;  // L'Ecuyer (1999)
    std::size_t stride = 1;
    for (std::size_t k = 0; !ranked && k < std::size_t{stream.step} * normals % (kDraws - 1); ++k) {
      stride = stride * kMultiplier % kDraws;
    }
    for (int k = 0; k < normals; ++k) {
      const Block words = stream.block(k, 1);
      stride = stride * kMultiplier % kDraws;
      axes_[k] = {stride, words[0] % kDraws, normal_score((words[1] + 0.5) * 0x1p-32 / kDraws)};
    }
  }

  /// It lasts until the next call.
  std::span<const double> of(std::size_t i) {
    static const std::array<double, kDraws> kQuantiles = [] {
      std::array<double, kDraws> all{};
      for (std::size_t j = 0; j < kDraws; ++j) {
        all[j] = normal_score((static_cast<double>(j) + 0.5) / kDraws);
      }
      return all;
    }();
    for (int k = 0; k < normals_; ++k) {
      const auto [stride, shift, lowest] = axes_[k];
      const std::size_t j = (i * stride + shift) % kDraws;
      z_[k] = j == 0 ? lowest : j + 1 == kDraws ? -lowest : kQuantiles[j];
    }
    return std::span(z_).first(normals_);
  }

 private:
  struct Axis {
    std::size_t stride;
    std::size_t shift;
    double lowest;
  };

  int normals_;
  std::array<Axis, kMaxNormals> axes_{};
  PlainNormals z_{};
};

RiskSample::RiskSample(const Problem& problem, State state)
    : problem_(problem), state_(std::move(state)) {
  const auto fits = [&](const std::vector<double>& draw) {
    return std::ssize(draw) == problem.model->states + problem.model->size();
  };
  const auto share = [](double weight) { return weight >= 0 && weight <= 1; };
  require_sound(
      (empty() || state_.draws.size() == kDraws) && state_.weights.size() == state_.draws.size() &&
          std::ranges::all_of(state_.draws, fits) && std::ranges::all_of(state_.weights, share),
      "its sample for the risk does not fit the model");
  take(state_.draws, state_.weights);
}

void RiskSample::take(Particles draws, std::vector<double> weights) {
  state_.draws = std::move(draws);
  state_.weights = std::move(weights);
  values_.clear();
  for (const std::vector<double>& draw : state_.draws) {
    values_.push_back(values_of(std::span(draw).subspan(problem_.model->states)));
  }
}

PlainState RiskSample::state_of(std::size_t i) const {
  PlainState x{};
  for (int k = 0; k < problem_.model->states; ++k) {
    x[k] = state_.draws[i][k];
  }
  return x;
}

void RiskSample::set_state(std::size_t i, const PlainState& x) {
  for (int k = 0; k < problem_.model->states; ++k) {
    state_.draws[i][k] = x[k];
  }
}

void RiskSample::note(const Datum<double>& now) {
  state_.before = std::exchange(state_.last, now);
  ++state_.steps;
}

void RiskSample::replace(const Particles& draws) {
  take(draws, std::vector(kDraws, 1.0 / kDraws));
}

void RiskSample::start(const Particles& draws) {
  replace(draws);
  const Binding& model = *problem_.model;
  Lattice normals({problem_.options.seed, 0, Purpose::sample}, model.start_normals);
  for (std::size_t i = 0; i < kDraws; ++i) {
    set_state(i, model.plain->draw_initial(values_[i], normals.of(i)));
  }
  advance();
}

void RiskSample::advance() {
  if (effective_size(state_.weights) < 0.4 * kDraws) {
    replace(resampled(kDraws));
  }
  const Binding& model = *problem_.model;
  const auto& [draws, weights, before, last, steps] = state_;
  Lattice normals({problem_.options.seed, steps, Purpose::sample}, model.normals);
  std::vector<double> log_densities(kDraws);
  double peak = -HUGE_VAL;
  for (std::size_t i = 0; i < kDraws; ++i) {
    const PlainState x =
        model.plain->draw_next(state_of(i), values_[i], before, last, normals.of(i));
    const double log_g = last.any() ? model.plain->log_observation(before, last, x, values_[i]) : 0;
    const bool counts = weights[i] > 0 && std::isfinite(std::reduce(x.begin(), x.end(), log_g));
    log_densities[i] = counts ? log_g : -HUGE_VAL;
    peak = std::max(peak, log_densities[i]);
    set_state(i, counts ? x : state_of(i));
  }
  if (std::isinf(peak)) {
    return;  // The cloud has explained what none of these could. It will soon be drawn from again.
  }
  double total = 0;
  for (std::size_t i = 0; i < kDraws; ++i) {
    total += state_.weights[i] *= std::exp(log_densities[i] - peak);
  }
  std::ranges::for_each(state_.weights, [&](double& weight) { weight /= total; });
}

/// One Newton step towards the exponential tilt that has those moments.
void RiskSample::tilt(std::span<const MeanSd> states) {
  const Eigen::Index size = std::ssize(states);
  Eigen::MatrixXd features(kDraws, 2 * size);
  for (Eigen::Index k = 0; k < size; ++k) {
    const auto [mean, sd] = states[k];
    const double inverse = sd > 1e-5 * std::abs(mean) ? 1 / sd : 0;
    for (Eigen::Index i = 0; i < features.rows(); ++i) {
      const double z = state_.weights[i] > 0 ? (state_.draws[i][k] - mean) * inverse : 0;
      features(i, 2 * k) = z;
      features(i, 2 * k + 1) = inverse > 0 ? z * z - 1 : 0;
    }
  }
  auto weights = Eigen::VectorXd::Map(state_.weights.data(), kDraws);
  const Eigen::RowVectorXd excess = weights.transpose().lazyProduct(features);
  features.rowwise() -= excess;
  const Eigen::MatrixXd weighted = weights.asDiagonal() * features;
  Eigen::MatrixXd covariance = weighted.transpose().lazyProduct(features);
  covariance.diagonal().array() += 0.01;
  const Eigen::VectorXd slopes = covariance.llt().solve(excess.transpose());
  if (slopes.allFinite()) {
    weights.array() *= (-features.lazyProduct(slopes)).array().max(-1).min(1).exp();
    weights /= weights.sum();
  }
}

Risk RiskSample::volatility(double scale, double band) const {
  const PlainModel& model = *problem_.model->plain;
  std::vector<double> shares(kDraws);
  std::vector<double> sds(kDraws);
  Ranked ranked;
  for (std::uint32_t i = 0; i < kDraws; ++i) {
    sds[i] = std::sqrt(
        model.observation(state_of(i), values_[i], state_.before, state_.last, nullptr).variance);
    shares[i] = std::isnan(sds[i]) ? 0 : state_.weights[i];
    if (shares[i] > 0) {
      ranked.emplace_back(static_cast<float>(sds[i]), i);
    }
  }
  const double total = std::reduce(shares.begin(), shares.end());
  double mean = 0;
  for (const auto& entry : ranked) {
    mean += (shares[entry.second] /= total) * sds[entry.second];
  }
  sort_by_value(ranked);
  const auto [low, high] = central_interval(ranked, shares, band);
  return {scale * mean, scale * low, scale * high, {kMissing, {}}};
}

DrawnLaw RiskSample::next_law(const Datum<double>& next) const {
  const Binding& model = *problem_.model;
  Lattice normals({problem_.options.seed, state_.steps + 1, Purpose::sample}, model.normals, true);
  // In their order, the states are one more axis of the lattice.
  Ranked ranked;
  for (std::uint32_t i = 0; i < kDraws; ++i) {
    ranked.emplace_back(static_cast<float>(state_.draws[i][0]), i);
  }
  sort_by_value(ranked);
  DrawnLaw law;
  std::vector<PlainPart> moves;
  std::vector<PlainPart> parts;
  for (std::size_t rank = 0; rank < kDraws; ++rank) {
    const std::size_t i = ranked[rank].second;
    const auto add = [&](double chance, const PlainState& x) {
      parts.clear();
      const auto moments = model.plain->observation(x, values_[i], state_.last, next, &parts);
      law.add(state_.weights[i] * chance, parts, moments);
    };
    const std::span<const double> z = normals.of(rank);
    if (!model.mixes) {
      add(1, model.plain->draw_next(state_of(i), values_[i], state_.last, next, z));
      continue;
    }
    // Every part of the move counts, however rare.
    model.plain->moves(state_of(i), values_[i], state_.last, next, moves);
    for (const auto& [chance, move, regime] : moves) {
      const auto [mean, sd, jump, unused] = move.numbers;
      const double x =
          jump > 0 ? laws::Jumping<double>{mean, sd, jump}.draw(z.data()) : mean + sd * z[0];
      if (chance > 1e-9) {
        add(chance, {std::max<double>(x, model.lowest), 1.0 * regime});
      }
    }
  }
  return law;
}

Particles RiskSample::resampled(std::size_t count) const {
  Particles draws;
  for (const std::uint32_t i : systematic(state_.weights, count, 0.5)) {
    draws.push_back(state_.draws[i]);
  }
  return draws;
}

double RiskSample::uniform() const {
  return (Stream{problem_.options.seed, state_.steps + 1, Purpose::sample}.word(0) + 0.5) * 0x1p-32;
}

}  // namespace svpf::detail
