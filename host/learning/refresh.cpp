#include "host/learning/refresh.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "host/backends/cpu/parallel.hpp"
#include "host/learning/mixture.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kShockMemory = 40;  ///< steps; several times a filter's own memory
constexpr int kMaxRounds = 16;
constexpr int kIdleRounds = 3;
constexpr std::uint32_t kDearFilter = 1024;
constexpr int kMixtureParts = 3;
constexpr double kSearch = 1.5;  ///< the widening of a proposal that looks for a lost posterior

// Shares of the population, as effective sizes.
constexpr double kFittable = 0.15;   ///< below this, weights are tempered before a fit
constexpr double kConverged = 0.08;  ///< below this, the user is warned
/// Thetas are drawn again when their effective size has fallen to this share of what it was.
constexpr double kWorn = 0.45;
/// After a drift they are, unless it is still above this share.
constexpr double kHealthy = 0.6;

/// Calls `work(first, end)` on chunks that are the same for any number of threads.
void in_chunks(int threads, std::size_t count, const auto& work) {
  constexpr std::size_t kChunk = 256;
  host_for(threads, (count + kChunk - 1) / kChunk,
           [&](std::size_t c) { work(c * kChunk, std::min(count, (c + 1) * kChunk)); });
}

/// The weights to the highest power that leaves an effective size of `wanted`.
std::vector<double> tempered(std::span<const double> log_weights, double wanted) {
  std::vector<double> scaled(log_weights.size());
  const auto weights_at = [&](double log_power) {
    const double power = std::exp(log_power);
    std::transform(log_weights.begin(), log_weights.end(), scaled.begin(),
                   [&](double log_weight) { return power * log_weight; });
    return normalised(scaled);
  };
  double low = -100;
  double high = 0;
  for (int halving = 0; halving < 14; ++halving) {
    const double middle = (low + high) / 2;
    (effective_size(weights_at(middle)) >= wanted ? low : high) = middle;
  }
  return weights_at(low);
}

double fittable_size(std::size_t size) {
  return std::max(kFittable * static_cast<double>(size), 30.0);
}

/// The weights, with the largest cut down until the effective size is `wanted`.
std::vector<double> clipped(std::span<const double> log_weights, double wanted) {
  const double peak = std::ranges::max(log_weights);
  Ranked order;
  for (std::uint32_t i = 0; i < log_weights.size(); ++i) {
    if (log_weights[i] > -kInfinity) {
      order.emplace_back(static_cast<float>(peak - log_weights[i]), i);
    }
  }
  sort_by_value(order);
  // From the lightest up, the sums of the weights and of their squares, each over the heaviest.
  std::vector<std::array<double, 2>> sums(order.size(), {1, 1});
  for (std::size_t rank = order.size() - 1; rank > 0; --rank) {
    const double ratio =
        std::exp(log_weights[order[rank].second] - log_weights[order[rank - 1].second]);
    sums[rank - 1] = {1 + ratio * sums[rank][0], 1 + square(ratio) * sums[rank][1]};
  }
  std::size_t rank = 0;
  for (; rank + 1 < order.size(); rank = std::min(rank + 1 + rank / 2, order.size() - 1)) {
    const auto level = static_cast<double>(rank);  // so many are cut down to this one
    if (square(level + sums[rank][0]) >= wanted * (level + sums[rank][1]) || level >= wanted) {
      break;
    }
  }
  std::vector<double> cut(log_weights.size());
  std::ranges::transform(log_weights, cut.begin(),
                         [&](double w) { return std::min(w, log_weights[order[rank].second]); });
  return normalised(cut);
}

/// The draws of one refresh so far, each round's weighted by its effective size. A mixture has too
/// many numbers to be fitted to one round, and would forget a region that only one had found.
class Pool {
 public:
  void add(std::span<const Theta<float>> thetas, std::span<const double> weights) {
    const double size = effective_size(weights);
    const WeightedPoints few = WeightedPoints::thinned(thetas, weights);
    for (double& weight : points_.weights) {
      weight *= size_ / (size_ + size);
    }
    size_ += size;
    for (std::size_t i = 0; i < few.thetas.size(); ++i) {
      points_.thetas.push_back(few.thetas[i]);
      points_.weights.push_back(few.weights[i] * size / size_);
    }
  }
  [[nodiscard]] const WeightedPoints& points() const { return points_; }

 private:
  WeightedPoints points_;
  double size_ = 0;
};

Mixture proposal_for(const Refresh& refresh, const Population& population, int round, Pool& pool) {
  const ParameterSpace& space = refresh.problem.space;
  const bool may_bend = refresh.method.may_bend(space.free().size(), refresh.size);
  const double ess = population.ess();
  if (ess == 0) {
    return Mixture(Proposal(space));
  }
  const double wanted = fittable_size(population.thetas.size());
  if (population.drifted && !may_bend) {
    return Mixture(
        Proposal(space, population.thetas, clipped(population.log_weights, wanted), kSearch));
  }
  // Uneven weights are tempered on the way in from the prior. After that, with many parameters,
  // they come from a few draws in a bend or a mode that one proposal cannot follow.
  const bool arrived = population.drawn_at > 0 || round >= refresh.method.rounds_to_arrive() ||
                       !pool.points().thetas.empty() || ess > 0.3 * wanted;
  if (may_bend && arrived) {
    // The more numbers a part has, the more points it needs.
    const bool many = space.free().size() > kManyParameters;
    pool.add(population.thetas, clipped(population.log_weights, many ? 1.7 * wanted : wanted));
    // A first round has only the worn weights of the last draw.
    const int parts = many ? std::clamp(static_cast<int>(refresh.size / 768) + 1, 2, 4)
                           : kMixtureParts - (round == 0 ? 1 : 0);
    return {space, pool.points().thetas, pool.points().weights, parts, refresh.threads};
  }
  if (ess >= wanted) {
    return Mixture(Proposal(space, population.thetas, population.weights.shares, 1));
  }
  return Mixture(Proposal(space, population.thetas, tempered(population.log_weights, wanted),
                          may_bend ? 1 : 1.2));
}

/// Hammersley's set, which covers the cube far more evenly than random points do.
std::vector<Theta<double>> hammersley(std::size_t size, int dimensions) {
  constexpr std::array<std::uint32_t, kMaxParameters> kBases{0,  2,  3,  5,  7,  11, 13, 17,
                                                             19, 23, 29, 31, 37, 41, 43, 47};
  std::vector<Theta<double>> points(size);
  for (std::uint32_t i = 1; i < size; ++i) {
    points[i][0] = i / static_cast<double>(size);
    for (int j = 1; j < dimensions; ++j) {  // The digits of i, mirrored about the point.
      points[i][j] = (i % kBases[j] + points[i / kBases[j]][j]) / kBases[j];
    }
  }
  return points;
}

void draw(const Refresh& refresh, std::span<const Theta<double>> points, int round, bool shallow,
          Population& population, Pool& pool) {
  const Mixture proposal = proposal_for(refresh, population, round, pool);
  const Stream stream = refresh.stream(Purpose::proposal);
  const std::size_t size = refresh.size;
  population.thetas.resize(size);
  Theta<double> shift{};  // A random shift makes each point uniform.
  for (int j = 0; j < proposal.uniforms(); ++j) {
    shift[j] = stream.word(round * proposal.uniforms() + j) * 0x1p-32;
  }
  std::vector<float> densities(size);
  in_chunks(refresh.threads, size, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      Theta<double> u = points[i];
      for (int j = 0; j < proposal.uniforms(); ++j) {
        u[j] += shift[j] - (u[j] + shift[j] >= 1 ? 1 : 0);
      }
      population.thetas[i] = proposal.at(u);
    }
    std::ranges::copy(proposal.log_densities({&population.thetas[first], end - first}),
                      &densities[first]);
  });
  if (refresh.method.prepare(refresh, population, round)) {
    population.log_weights = refresh.log_posteriors(population.thetas, shallow);
    std::ranges::transform(population.log_weights, densities, population.log_weights.begin(),
                           std::minus<>());
  } else {
    population.log_weights.assign(size, -kInfinity);
  }
  population.reweigh();
}

void redraw(const Refresh& refresh, Population& population) {
  const std::size_t size = refresh.size;
  double before = 0;
  double best = 0;
  int idle = 0;
  Pool pool;
  const std::vector<Theta<double>> points =
      hammersley(size, static_cast<int>(refresh.problem.space.free().size()));
  for (int round = 0; round < kMaxRounds; ++round) {
    const bool shallow = population.drawn_at == 0 && round < refresh.method.scouting_rounds() &&
                         population.ess() < fittable_size(size);
    draw(refresh, points, round, shallow, population, pool);
    population.drifted = false;
    if (shallow) {
      continue;
    }
    const double ess = population.ess();
    const bool stalled = std::min(ess, before) >= fittable_size(size) && ess < 1.15 * before;
    // A round of large filters is too dear to repeat once rounds have stopped helping.
    idle = ess < 1.15 * best && population.bank.size >= kDearFilter ? idle + 1 : 0;
    best = std::max(best, ess);
    const bool hopeless = refresh.method.noisy() && (ess == 0 || idle == kIdleRounds);
    const double enough = refresh.method.even_enough(refresh.problem.space.free().size());
    if (ess >= enough * static_cast<double>(size) || stalled || hopeless) {
      break;
    }
    before = ess;
  }
  population.drawn_at = static_cast<std::uint32_t>(refresh.history.size());
  population.drawn_ess = population.ess();
}

void carry_forward(const Refresh& refresh, Population& population) {
  std::vector<Sample> fresh(refresh.history.begin() + population.seen, refresh.history.end());
  deepen(fresh);
  const Datum<float>& previous = refresh.history[population.seen - 1].datum;
  refresh.source.plan(refresh.plan(population, kMaxRounds));
  const std::vector<double> gains = refresh.source.integrate(population.thetas, fresh, previous);
  for (std::size_t i = 0; i < gains.size(); ++i) {
    population.log_weights[i] += gains[i];
  }
  population.reweigh();
}

bool worn(const Population& population, std::size_t length) {
  const double least = kConverged * static_cast<double>(population.thetas.size());
  // Draws at each growth of a third cost four passes over the history in all. Only weights that
  // have become unusable are replaced sooner, and only if the last draw did better.
  if (3 * length < 4 * std::size_t{population.drawn_at}) {
    return population.ess() <
               std::max(std::min(1.5 * least, kWorn * population.drawn_ess), least) &&
           population.drawn_ess >= least;
  }
  return population.ess() < std::max(kWorn * population.drawn_ess, least);
}

}  // namespace

void deepen(std::span<Sample> history) {
  for (Sample& sample : history.last(std::min(history.size(), kShockMemory))) {
    sample.depth = kShockDepth;
  }
}

double log_prior_evidence(const ParameterSpace& space, std::size_t size) {
  const auto free = static_cast<double>(space.free().size());
  return space.log_prior_mass() + free * std::log(kProposalFactor) +
         std::log(static_cast<double>(size));
}

bool Population::converged() const {
  return ess() >= kConverged * static_cast<double>(thetas.size());
}

std::vector<double> Refresh::log_posteriors(std::span<const Theta<float>> thetas,
                                            bool shallow) const {
  std::vector<Sample> samples(history.begin(), history.end());
  deepen(samples);
  for (Sample& sample : samples) {
    sample.depth = shallow ? kLeastDepth : sample.depth;
  }
  std::vector<double> values = source.integrate(thetas, samples, std::nullopt);
  in_chunks(threads, values.size(), [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      values[i] += problem.space.log_prior(thetas[i]);
      values[i] = std::isfinite(values[i]) ? values[i] : -kInfinity;
    }
  });
  return values;
}

void Refresh::update(Population& population) const {
  const bool has_filters = population.seen > 0;
  if (has_filters) {
    carry_forward(*this, population);
  }
  population.drifted = population.drifted && population.ess() <= kHealthy * population.drawn_ess;
  if (!has_filters || population.drifted || worn(population, history.size())) {
    redraw(*this, population);
  }
  population.seen = static_cast<std::uint32_t>(history.size());
}

NewCloud Refresh::share_out(std::span<const Theta<float>> thetas,
                            std::span<const double> weights) const {
  const std::uint32_t particles = problem.options.particles;
  const double offset = stream(Purpose::scatter).block(0, 1)[0] * 0x1p-32;
  NewCloud draws{
      .thetas = {thetas.begin(), thetas.end()}, .laws = source.resident(), .starts = {0}};
  problem.space.carry(draws.thetas);
  draws.starts.reserve(thetas.size() + 1);
  double cumulative = 0;
  std::ptrdiff_t last = 0;
  Eigen::Vector<double, kMaxParameters> mean = decltype(mean)::Zero();
  for (std::ptrdiff_t k = 0; k < std::ssize(thetas); ++k) {
    cumulative += weights[k];
    draws.starts.push_back(
        static_cast<std::uint32_t>(std::min(cumulative, 1.0) * particles + offset));
    if (weights[k] > 0) {
      last = k;
      mean += weights[k] *
              Eigen::Vector<float, kMaxParameters>::Map(draws.thetas[k].data()).cast<double>();
    }
  }
  std::transform(mean.begin(), mean.end(), draws.theta_mean.begin(),
                 [](double m) { return static_cast<float>(m); });
  std::fill(draws.starts.begin() + last + 1, draws.starts.end(), particles);
  return draws;
}

}  // namespace svpf::detail
