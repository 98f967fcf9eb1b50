#include "host/analysis/fit/recursive.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <utility>

#include "host/analysis/fit/marked_filter.hpp"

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
  double steps = 0;    ///< in this pass
  double earlier = 0;  ///< in the passes before

  void follow(const VectorXd& score) {
    const double t = earlier + ++steps;
    const MatrixXd ridge = MatrixXd::Identity(score.size(), score.size()) / (t + 20);
    const VectorXd step = std::pow(t + 100, -0.8) * (information + ridge).ldlt().solve(score);
    // The filter needs time to follow the parameters, and one outlier must not throw them.
    position += step * std::min(1.0, 0.1 / step.norm());
    // Far from the maximum the scores are large, which inflates the information and slows the
    // climb. So a later pass soon forgets those of the last. It averages its own steps, evenly.
    information +=
        (score * score.transpose() - information) * 2 / (steps + 100 + std::min(earlier, 1000.0));
    average += (position - average) * (earlier > 0 ? 1 / steps : 2 / (steps + 1));
  }
};

/// Marks that remember whole paths grow noisier without end, and would drown the score. Starting
/// them afresh loses only the filter's short memory, and leaves the score's mean zero at the truth.
constexpr std::size_t kMarkLife = 200;  ///< in observations

Options fixed_at(const Binding& model, const Theta<double>& theta, const Units& units,
                 const FitOptions& fit) {
  Options options{.particles = fit.particles, .seed = fit.seed, .risk = {.each_step = false}};
  const std::vector<double> values = values_at(model, theta, units);
  for (int k = 0; k < model.size(); ++k) {
    options.fixed[model.parameters[k].name] = values[k];
  }
  return options;
}

}  // namespace

Optimum fit_recursively(const Model& model, const ParameterSpace& space, const Units& units,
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
  Engine engine = marked_engine(model, fixed_at(*model, space.centre(), units, options), hardware,
                                {Marks::tangent});
  const Units apart{units.level - engine.problem().units.level};  // the series' from the filter's

  const std::vector<Dated> dated = with_dates(data);
  Ascent ascent{VectorXd::Zero(size)};
  VectorXd halfway = ascent.average;
  VectorXd score = VectorXd::Zero(size);
  const std::size_t steps = data.size() * options.passes;
  for (std::size_t t = 0; t < steps; ++t) {
    if (options.poll) {
      options.poll();
    }
    if (t > 0 && t % data.size() == 0) {
      ascent.earlier += std::exchange(ascent.steps, 0);
    }
    engine.update({&dated[t % data.size()], 1});
    for (Eigen::Index j = 0; j < size; ++j) {
      const int k = free[j];
      const Parameter& parameter = model->parameters[k];
      const double slope = value_slope(parameter, theta_at(ascent.position)[k]);
      score[j] += engine.marks()[k] * apart.restored(parameter.unit, MeanSd{0, slope}).sd;
    }
    if (!engine.reporter().last().events.missing) {
      ascent.follow(std::exchange(score, VectorXd::Zero(size)));
      Theta<double> next = theta_at(ascent.position);
      for (int k = 0; k < model->size(); ++k) {
        next[k] = Units{-apart.level}.scaled(model->parameters[k], next[k]);
      }
      engine.retune(next);
      if (engine.reporter().observations() % kMarkLife == 0) {
        engine.clear_marks();
      }
    }
    if (t + data.size() >= steps) {
      path.push_back(values_at(*model, theta_at(ascent.average), units));
    }
    halfway = 2 * (steps - t) >= data.size() ? ascent.average : halfway;
  }

  // Weighing the later steps more costs a third in variance.
  const MatrixXd information = ascent.steps * ascent.information;
  const MatrixXd covariance = 4.0 / 3 * information.ldlt().solve(MatrixXd::Identity(size, size));
  Optimum optimum{theta_at(ascent.average), 0, {}, true};
  for (Eigen::Index j = 0; j < size; ++j) {
    optimum.covariance[free[j]][free[j]] = covariance(j, j);
    optimum.converged =
        optimum.converged && square(ascent.average[j] - halfway[j]) < 16 * covariance(j, j);
  }
  return optimum;
}

double particle_log_likelihood(const Model& model, const Theta<double>& theta, const Units& units,
                               std::span<const Observation> data, const FitOptions& options,
                               Hardware hardware) {
  Engine engine(model, fixed_at(*model, theta, units, options), hardware);
  engine.update(with_dates(data), [&](const Estimate& /*estimate*/) {
    if (options.poll) {
      options.poll();
    }
  });
  return engine.reporter().summarise({}, {}, {}).log_likelihood;
}

}  // namespace svpf::detail
