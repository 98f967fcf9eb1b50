#include "host/backends/reference/plain_bank.hpp"

#include <algorithm>

#include "host/backends/reference/plain_normal.hpp"
#include "host/model/weights.hpp"
#include "kernels/filters/twist.hpp"

namespace svpf::detail {
namespace {

double plain_log_favour(const Twist& twist, const PlainState& x) {
  double sum = 0;
  for (int j = 0; j < twist.states; ++j) {
    sum += twist.slope(j) * (x[j] - twist.centre(j));
    for (int k = 0; k < twist.states; ++k) {
      sum -= (x[j] - twist.centre(j)) * twist.curvature(j, k) * (x[k] - twist.centre(k)) / 2;
    }
  }
  return sum;
}

/// Takes `x` over step `t`, with the normals of particle `i`. Returns its log-weight.
double twisted_move(const PlainModel& model, const Values<double>& p, const Stretch& stretch, int t,
                    std::uint32_t i, PlainState& x) {
  const int states = stretch.laws.states;
  const Twist twist = Twist::of(stretch.bank.twists, states, t);
  const Twist before = Twist::of(stretch.bank.twists, states, std::max(t - 1, -1));
  double log_weight = twist.log_det_root() - (t < 0 ? 0 : plain_log_favour(before, x));
  PlainState noise{};
  for (int k = 0; k < states; ++k) {
    const double z = plain_normal(stretch.bank.stream(t), i, k);
    const double off = t < 0 ? 0 : x[k] - before.centre(k);
    log_weight += square(z) / 2;
    noise[k] += twist.shift(k);
    for (int j = 0; j < states; ++j) {
      noise[j] += twist.gain(j, k) * off + twist.root(j, k) * z;
    }
  }
  for (const double z : noise) {
    log_weight -= square(z) / 2;
  }
  if (t < 0) {
    x = model.draw_initial(p, noise);
  } else {
    const Datum<double> now = stretch.samples[t].datum.as<double>();
    x = model.draw_next(x, p, stretch.before(t).as<double>(), now, noise);
    log_weight += now.any() ? model.log_observation(now, x, p) : 0;
  }
  log_weight += plain_log_favour(twist, x);
  return std::isfinite(log_weight) ? log_weight : -kInfinity;
}

}  // namespace

double plain_small_filter(const PlainModel& model, const Stretch& stretch, int filter) {
  const Laws& laws = stretch.laws;
  const Values<double> p = model.values(stretch.thetas[filter]);
  std::vector<PlainState> states(laws.size);
  for (int j = 0; j < laws.states && !stretch.restart; ++j) {
    for (std::uint32_t i = 0; i < laws.size; ++i) {
      states[i][j] = laws.column(filter, j)[i];
    }
  }
  double log_likelihood = 0;
  std::vector<double> log_weights(laws.size);
  for (int t = stretch.restart ? -1 : 0; t < stretch.steps; ++t) {
    std::vector<PlainState> moved = states;
    for (std::uint32_t i = 0; i < laws.size; ++i) {
      log_weights[i] = twisted_move(model, p, stretch, t, filter * laws.size + i, moved[i]);
    }
    log_likelihood += log_sum_exp(log_weights) - std::log(laws.size);
    if (log_likelihood == -kInfinity) {
      break;
    }
    const double offset = ~stretch.bank.stream(t).block(filter, kMaxStates)[0] * 0x1p-32;
    const auto parents = systematic(normalised(log_weights), laws.size, offset);
    std::transform(parents.begin(), parents.end(), states.begin(),
                   [&](std::uint32_t parent) { return moved[parent]; });
  }
  for (int j = 0; j < laws.states; ++j) {
    std::transform(states.begin(), states.end(), laws.column(filter, j),
                   [&](const PlainState& x) { return static_cast<float>(x[j]); });
  }
  return log_likelihood;
}

}  // namespace svpf::detail
