#include "host/backends/reference/plain_bank.hpp"

#include <algorithm>

#include "host/backends/reference/plain_normal.hpp"
#include "host/backends/reference/plain_twists.hpp"
#include "host/model/weights.hpp"

namespace svpf::detail {
namespace {

struct Walker {
  PlainState x{};
  double favour = 0;
};

double plain_favour(const PlainTwist& twist, const PlainState& x) {
  double sum = 0;
  for (int j = 0; j < twist.centre.size(); ++j) {
    const double off = x[j] - twist.centre[j];
    sum += twist.slope[j] * off;
    for (int k = 0; k < twist.centre.size(); ++k) {
      sum -= off * twist.curvature(j, k) * (x[k] - twist.centre[k]) / 2;
    }
  }
  return sum;
}

/// Turns the normals `z` into the twist's noise. Returns the log of the ratio of their densities.
double twist_noise(const PlainTwist& twist, const PlainTwist& before, const PlainState& x,
                   PlainNormals& z) {
  const PlainNormals normals = z;
  double log_ratio = 0;
  for (int j = 0; j < twist.centre.size(); ++j) {
    z[j] = twist.shift[j];
    for (int k = 0; k < twist.centre.size(); ++k) {
      z[j] += twist.gain(j, k) * (x[k] - before.centre[k]) + twist.root(j, k) * normals[k];
    }
    log_ratio += std::log(twist.root(j, j)) + (square(normals[j]) - square(z[j])) / 2;
  }
  return log_ratio;
}

struct PlainSmallFilter {
  const PlainModel& model;
  const FilterWork& work;
  int filter;
  int normals;
  Values<double> p = model.values(work.thetas[filter]);
  std::vector<Walker> walkers = std::vector<Walker>(work.laws.size);

  [[nodiscard]] PlainState mean() const {
    PlainState mean{};
    for (const Walker& walker : walkers) {
      for (int j = 0; j < work.laws.states; ++j) {
        mean[j] += walker.x[j] / work.laws.size;
      }
    }
    return mean;
  }

  /// Takes walker `i` over move `s` of a leg, which is step `t`. Returns its log-weight.
  double move(std::uint32_t i, int t, int s, std::span<const PlainTwist> twists) {
    auto& [x, favour] = walkers[i];
    PlainNormals z{};
    for (int j = 0; j < normals; ++j) {
      z[j] = plain_normal(work.bank.stream(t), filter * work.laws.size + i, j);
    }
    double log_weight = -favour;
    log_weight += twists.empty() ? 0 : twist_noise(twists[s], twists[std::max(s - 1, 0)], x, z);
    if (t < 0) {
      x = model.draw_initial(p, z);
    } else {
      const Datum<double> now = work.samples[t].datum.as<double>();
      x = model.draw_next(x, p, work.before(t).as<double>(), now, z);
      log_weight += now.any() ? model.log_observation(work.before(t).as<double>(), now, x, p) : 0;
    }
    favour = twists.empty() ? 0 : plain_favour(twists[s], x);
    return std::isfinite(log_weight + favour) ? log_weight + favour : -kInfinity;
  }

  double step(int t, int s, std::span<const PlainTwist> twists) {
    std::vector<double> log_weights(walkers.size());
    for (std::uint32_t i = 0; i < walkers.size(); ++i) {
      log_weights[i] = move(i, t, s, twists);
    }
    const double gain = log_sum_exp(log_weights) - std::log(walkers.size());
    if (std::isfinite(gain)) {
      const double offset =
          ~work.bank.stream(t).block(filter, BankWork::resampling_draw(normals))[0] * 0x1p-32;
      std::vector<Walker> children;
      for (const auto parent : systematic(normalised(log_weights), walkers.size(), offset)) {
        children.push_back(walkers[parent]);
      }
      walkers = std::move(children);
    }
    return gain;
  }
};

}  // namespace

double plain_small_filter(const Binding& binding, const FilterWork& work, int filter) {
  const PlainModel& model = *binding.plain;
  const Laws& laws = work.laws;
  PlainSmallFilter small{model, work, filter, binding.bank_normals()};
  for (int j = 0; j < laws.states && !work.restart; ++j) {
    for (std::uint32_t i = 0; i < laws.size; ++i) {
      small.walkers[i].x[j] = laws.column(filter, j)[i];
    }
  }
  double log_likelihood = 0;
  for (int first = 0; first < work.steps; first += Leg::kSteps) {
    const Leg leg = Leg::of(first, work.steps, work.restart);
    const std::vector<PlainTwist> twists =
        work.bank.twisted ? plain_twists(model, small.p, work, leg, small.mean())
                          : std::vector<PlainTwist>();
    for (int s = leg.draws ? 0 : 1; s < std::min(leg.moves, 1 + Leg::kSteps); ++s) {
      log_likelihood += small.step(first + s - 1, s, twists);
    }
  }
  for (int j = 0; j < laws.states; ++j) {
    std::transform(small.walkers.begin(), small.walkers.end(), laws.column(filter, j),
                   [&](const Walker& walker) { return static_cast<float>(walker.x[j]); });
  }
  return log_likelihood;
}

}  // namespace svpf::detail
