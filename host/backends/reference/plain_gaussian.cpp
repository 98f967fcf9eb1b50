#include "host/backends/reference/plain_gaussian.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/weights.hpp"

namespace svpf::detail {
namespace {

/// A weighted point of the joint law: the two states now, and the two next.
struct Point {
  double weight;
  std::array<double, 4> at;
};

/// Six equally weighted points with the mean and the covariance of three standard normals.
std::vector<std::array<double, 3>> cubature() {
  std::vector<std::array<double, 3>> points(6);
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i][i / 2] = (i % 2 == 0 ? 1 : -1) * std::sqrt(3.0);
  }
  return points;
}

NormalLaw<double> moments_of(const std::vector<Point>& points) {
  std::array<double, 4> mean{};
  for (const auto& [weight, at] : points) {
    for (int j = 0; j < 4; ++j) {
      mean[j] += weight * at[j];
    }
  }
  const auto covariance = [&](int j, int k) {
    double sum = 0;
    for (const auto& [weight, at] : points) {
      sum += weight * (at[j] - mean[j]) * (at[k] - mean[k]);
    }
    return sum;
  };
  return {{mean[0], mean[1], covariance(0, 0), covariance(0, 1), covariance(1, 1)},
          {mean[2], mean[3], covariance(2, 2), covariance(2, 3), covariance(3, 3)},
          {covariance(0, 2), covariance(0, 3), covariance(1, 2), covariance(1, 3)}};
}

template <class To, class From>
NormalPair<To> converted(const NormalPair<From>& pair) {
  return {To(pair.x), To(pair.b), To(pair.xx), To(pair.xb), To(pair.bb)};
}

}  // namespace

PlainGaussian::PlainGaussian(const PlainModel& model, const Values<double>& p,
                             const Datum<double>& first)
    : model_(model), p_(p) {
  std::vector<Point> points;
  for (const auto& z : cubature()) {
    const PlainState x = model.draw_initial(p, z);
    points.push_back({1.0 / 6, {0, 0, x[0], x[1]}});
  }
  law_ = moments_of(points);
  step({}, {}, first);
}

/// Given the first state, all else is linear in three normals: the second state's, and the noise.
double PlainGaussian::step(const Datum<double>& previous, const Datum<double>& now,
                           const Datum<double>& after) {
  const NormalPair<double> prior = law_.next;
  const double slope = prior.xb / prior.xx;
  const double rest = std::sqrt(std::max(prior.bb - slope * prior.xb, 0.0));
  const NormalNodes rule = model_.normal_nodes();
  std::vector<PlainState> nodes;
  std::vector<double> log_mass;
  for (int i = -rule.count / 2; i <= rule.count / 2; ++i) {
    const double u = rule.step * i;
    const double d = u * std::sqrt(prior.xx);
    nodes.push_back({prior.x + d, prior.b + slope * d});
    log_mass.push_back(std::log(rule.step) + Normal<double>::log_noise_density(u) +
                       (now.any() ? model_.log_observation(previous, now, nodes.back(), p_) : 0));
  }
  const std::vector<double> mass = normalised(log_mass);
  static const auto kNormals = cubature();
  std::vector<Point> points;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (const auto& z : kNormals) {
      const PlainState x{nodes[i][0], nodes[i][1] + rest * z[2]};
      const PlainState next = model_.draw_next(x, p_, now, after, z);
      points.push_back({mass[i] / 6, {x[0], x[1], next[0], next[1]}});
    }
  }
  law_ = moments_of(points);
  const double lacking = std::max(rule.least_variance() * prior.xx - law_.now.xx, 0.0);
  law_.now.xx += lacking;
  law_.now.xb += lacking * slope;
  law_.now.bb += lacking * slope * slope;
  const double gain = log_sum_exp(log_mass);
  return !now.any() ? 0 : std::isnan(gain) ? -kInfinity : gain;
}

double PlainGaussian::update(std::span<const Sample> samples, std::size_t t,
                             const Datum<double>& before) {
  const auto at = [&](std::size_t k) {
    return samples[std::min(k, samples.size() - 1)].datum.as<double>();
  };
  return step(t > 0 ? at(t - 1) : before, at(t), at(t + 1));
}

NormalLaw<float> PlainGaussian::save() const {
  NormalLaw<float> law{converted<float>(law_.now), converted<float>(law_.next), {}};
  std::copy(law_.cross.begin(), law_.cross.end(), law.cross.begin());
  return law;
}

void PlainGaussian::load(const NormalLaw<float>& law, const Datum<double>& last,
                         const Datum<double>& first) {
  NormalPair<double>& next = law_.next = converted<double>(law.next);
  const PlainState assumed = model_.draw_next({next.x, next.b}, p_, last, last, {});
  const PlainState known = model_.draw_next({next.x, next.b}, p_, last, first, {});
  next.x += known[0] - assumed[0];
  next.b += known[1] - assumed[1];
}

}  // namespace svpf::detail
