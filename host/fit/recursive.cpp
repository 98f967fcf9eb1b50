#include "host/fit/recursive.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "host/fit/marked_filter.hpp"

namespace svpf::detail {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Steps by the gain (t + 100)^-0.8, scaled by the running information. The estimate is the
/// average of the steps' ends, the later ones weighing more (Polyak and Juditsky 1992).
struct Ascent {
  VectorXd position;
  VectorXd average = position;
  MatrixXd information = 0.05 * MatrixXd::Identity(position.size(), position.size());
  double steps = 0;

  void follow(const VectorXd& score) {
    ++steps;
    const MatrixXd ridge = MatrixXd::Identity(score.size(), score.size()) / (steps + 20);
    const VectorXd step = std::pow(steps + 100, -0.8) * (information + ridge).ldlt().solve(score);
    // The filter needs time to follow the parameters, and one outlier must not throw them.
    position += step * std::min(1.0, 0.1 / step.norm());
    information += (score * score.transpose() - information) * 2 / (steps + 100);
    average += (position - average) * 2 / (steps + 1);
  }
};

/// Marks that remember whole paths grow noisier without end, and would drown the score. Starting
/// them afresh loses only the filter's short memory, and leaves the score's mean zero at the truth.
constexpr std::size_t kMarkLife = 200;

void clear_marks(Backend& backend, std::uint32_t particles) {
  const std::vector<double> zeros(particles);
  for (int column = 1; column + 1 < backend.columns(); ++column) {
    backend.write(column, zeros);
  }
  Control control = backend.control();
  std::fill(control.centre.begin() + 1, control.centre.end(), 0.0F);
  backend.restore(control);
}

}  // namespace

std::vector<double> values_at(const Binding& model, const Theta<double>& theta, double level) {
  const Values<double> p = model.plain->decode(theta, false);
  std::vector<double> values(p.value.begin(), p.value.begin() + model.size());
  values[0] += level;
  return values;
}

double value_slope(Range range, double theta) {
  switch (range) {
    case Range::correlation:
      return 0.5 / square(std::cosh(theta / 2));
    case Range::scale:
      return std::exp(theta / 2) / 2;
    case Range::above_two:
      return std::exp(theta);
    default:
      return 1;
  }
}

Optimum fit_recursively(const Model& model, const ParameterSpace& space, double level,
                        std::span<const Observation> data, const FitOptions& options,
                        Hardware hardware, std::vector<std::vector<double>>& path) {
  const std::vector<int>& free = space.free();
  const Eigen::Index size = std::ssize(free);
  const auto theta_at = [&](const VectorXd& position) {
    Theta<double> theta = space.centre();
    for (Eigen::Index j = 0; j < size; ++j) {
      theta[free[j]] += position[j];
    }
    return theta;
  };
  Options start{.particles = options.particles, .seed = options.seed};
  for (int k = 0; k < model->size(); ++k) {
    start.fixed[model->parameters[k].name] = values_at(*model, space.centre(), level)[k];
  }
  Loop loop = marked_loop(model, start, hardware, {Marks::tangent});

  Ascent ascent{VectorXd::Zero(size)};
  VectorXd halfway = ascent.average;
  for (std::size_t t = 0; t < data.size(); ++t) {
    if (options.poll) {
      options.poll();
    }
    loop.update(data.subspan(t, 1), {}, {});
    VectorXd score(size);
    for (Eigen::Index j = 0; j < size; ++j) {
      const int k = free[j];
      score[j] =
          loop.marks()[k] * value_slope(model->parameters[k].range, theta_at(ascent.position)[k]);
    }
    ascent.follow(score);
    Theta<double> next = theta_at(ascent.position);
    next[0] += level - loop.state().level;
    loop.backend().retune(next);
    if ((t + 1) % kMarkLife == 0) {
      clear_marks(loop.backend(), options.particles);
    }
    path.push_back(values_at(*model, theta_at(ascent.average), level));
    halfway = 2 * t <= data.size() ? ascent.average : halfway;
  }

  // Weighing the later steps more costs a third in variance.
  const MatrixXd covariance =
      4.0 / 3 * (ascent.steps * ascent.information).ldlt().solve(MatrixXd::Identity(size, size));
  Optimum optimum{theta_at(ascent.average), 0, {}, true};
  for (Eigen::Index j = 0; j < size; ++j) {
    optimum.covariance[free[j]][free[j]] = covariance(j, j);
    optimum.converged =
        optimum.converged && square(ascent.average[j] - halfway[j]) < 16 * covariance(j, j);
  }
  return optimum;
}

}  // namespace svpf::detail
