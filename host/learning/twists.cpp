#include "host/learning/twists.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <cmath>
#include <utility>

#include "kernels/filters/twist.hpp"

namespace svpf::detail {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kMostIterations = 20;
constexpr double kSmallGain = 0.05;  ///< in nats
/// The share of the observations' curvature that the twists take.
constexpr double kFirmness = 0.75;
/// Differences span this many sds of a move's noise, so that they see what a particle would.
constexpr double kSpan = 0.3;

/// A move's noise, and the state that it reaches. Point 0 is the first state.
struct Waypoint {
  PlainState z{};
  PlainState x{};
};
using Route = std::vector<Waypoint>;

/// A move to first order, and its observation's log-density to second.
struct Expansion {
  MatrixXd by_state;
  MatrixXd by_noise;
  VectorXd slope;
  MatrixXd curvature;  ///< the negated Hessian, less any negative part
};

/// A move's best noise as a function of the last state, and what the later data say of its end.
struct Steering {
  VectorXd slope;
  MatrixXd curvature;
  VectorXd change;
  MatrixXd gain;
  MatrixXd root;
};

class RouteFinder {
 public:
  RouteFinder(const Binding& model, const Theta<float>& theta, std::span<const Sample> samples,
              const std::optional<Junction>& junction)
      : model_(*model.plain),
        states_(model.states),
        p_(model_.values(theta)),
        samples_(samples),
        junction_(junction) {}

  [[nodiscard]] Twists twists() const {
    Route route(samples_.size() + 1);
    double height = follow(route, {}, 0);
    for (int iteration = 0; iteration < kMostIterations && std::isfinite(height); ++iteration) {
      const double before = std::exchange(height, improve(route, height));
      if (height < before + kSmallGain) {
        break;
      }
    }
    return std::isfinite(height) ? packed(route, steer(route, kFirmness))
                                 : no_twists(states_, samples_.size());
  }

 private:
  [[nodiscard]] PlainState move(std::size_t s, const PlainState& x, const PlainState& z) const {
    if (s == 0) {
      return junction_ ? junction_->state : model_.draw_initial(p_, z);
    }
    const Datum<float> previous =
        s > 1 ? samples_[s - 2].datum : junction_.value_or(Junction{}).previous;
    return model_.draw_next(x, p_, previous.as<double>(), samples_[s - 1].datum.as<double>(), z);
  }

  [[nodiscard]] double log_density(std::size_t s, const PlainState& x) const {
    return s > 0 && samples_[s - 1].datum.any()
               ? model_.log_observation(samples_[s - 1].datum.as<double>(), x, p_)
               : 0;
  }

  [[nodiscard]] VectorXd vector(const PlainState& x) const {
    return VectorXd::Map(x.data(), states_);
  }

  /// Takes a `share` of the steerings' changes, if there are any. Returns the route's log-density.
  double follow(Route& route, std::span<const Steering> steerings, double share) const {
    double height = 0;
    VectorXd off = VectorXd::Zero(states_);
    for (std::size_t s = 0; s < route.size(); ++s) {
      Waypoint& point = route[s];
      if (!steerings.empty()) {
        VectorXd::Map(point.z.data(), states_) +=
            share * steerings[s].change + steerings[s].gain.lazyProduct(off);
      }
      const PlainState x = move(s, route[s > 0 ? s - 1 : 0].x, point.z);
      off = vector(x) - vector(std::exchange(point.x, x));
      height += log_density(s, x) - vector(point.z).squaredNorm() / 2;
    }
    return height;
  }

  /// One Gauss-Newton step, shortened until it gains. Returns the new log-density.
  double improve(Route& route, double height) const {
    const std::vector<Steering> steerings = steer(route, 1);
    for (int halving = 0; halving < 10; ++halving) {
      Route tried = route;
      if (const double found = follow(tried, steerings, std::ldexp(1, -halving)); found > height) {
        route = std::move(tried);
        return found;
      }
    }
    return height;
  }

  [[nodiscard]] Expansion expand(const Route& route, std::size_t s) const {
    const PlainState& from = route[s > 0 ? s - 1 : 0].x;
    const Waypoint& point = route[s];
    const auto nudged = [](PlainState x, int j, double by) {
      x[j] += by;
      return x;
    };
    const MatrixXd blank(states_, states_);
    Expansion e{blank, blank, VectorXd(states_), blank};
    for (int j = 0; j < states_; ++j) {
      const auto at = [&](double by) { return vector(move(s, from, nudged(point.z, j, by))); };
      e.by_noise.col(j) = (at(kSpan) - at(-kSpan)) / (2 * kSpan);
    }
    const VectorXd h = kSpan * e.by_noise.rowwise().norm().array() +
                       1e-6 * vector(point.x).array().abs() + 1e-4 * e.by_noise.norm() + 1e-30;
    for (int j = 0; j < states_; ++j) {
      const auto at = [&](double by) { return vector(move(s, nudged(from, j, by), point.z)); };
      e.by_state.col(j) = (at(h[j]) - at(-h[j])) / (2 * h[j]);
      for (int k = 0; k <= j; ++k) {
        const auto corner = [&](double a, double b) {
          return log_density(s, nudged(nudged(point.x, j, a * h[j]), k, b * h[k]));
        };
        const double up = corner(0.5, 0.5);
        const double down = corner(-0.5, -0.5);
        e.curvature(j, k) = e.curvature(k, j) = corner(0.5, -0.5) + corner(-0.5, 0.5) - up - down;
        e.slope[j] = (up - down) / (2 * h[j]);  // The last corners lie along j.
      }
    }
    if (!std::isfinite(e.slope.sum() + e.curvature.sum())) {  // at the edge of a bounded noise
      e.slope.setZero();
      e.curvature.setZero();
    }
    const Eigen::SelfAdjointEigenSolver<MatrixXd> parts(e.curvature);
    const MatrixXd half = h.cwiseInverse().asDiagonal() * parts.eigenvectors() *
                          parts.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal();
    e.curvature = half.lazyProduct(half.transpose());
    return e;
  }

  [[nodiscard]] std::vector<Steering> steer(const Route& route, double firmness) const {
    const MatrixXd identity = MatrixXd::Identity(states_, states_);
    const auto times = [](const MatrixXd& a, const MatrixXd& b) -> MatrixXd {
      return a.lazyProduct(b);
    };
    std::vector<Steering> steerings(route.size());
    VectorXd slope = VectorXd::Zero(states_);
    MatrixXd curvature = MatrixXd::Zero(states_, states_);
    for (std::size_t s = route.size(); s-- > 0;) {
      const Expansion e = expand(route, s);
      Steering& steering = steerings[s] = {slope, curvature};
      slope += e.slope;
      curvature += firmness * e.curvature;
      const MatrixXd pull = times(e.by_noise.transpose(), curvature);
      const MatrixXd cross = times(pull, e.by_state);
      const Eigen::LLT<MatrixXd> precision(identity + times(pull, e.by_noise));
      steering.root = precision.matrixU().solve(identity);
      const MatrixXd covariance = times(steering.root, steering.root.transpose());
      steering.change =
          times(covariance, times(e.by_noise.transpose(), slope) - vector(route[s].z));
      steering.gain = -times(covariance, cross);
      slope = times(e.by_state.transpose(), slope) - times(cross.transpose(), steering.change);
      const MatrixXd next = times(e.by_state.transpose(), times(curvature, e.by_state)) +
                            times(cross.transpose(), steering.gain);
      curvature = (next + next.transpose()) / 2;
    }
    return steerings;
  }

  [[nodiscard]] Twists packed(const Route& route, std::vector<Steering> steerings) const {
    if (junction_) {  // The particles that it starts from have no favour to give back.
      steerings.front().slope.setZero();
      steerings.front().curvature.setZero();
    }
    Twists twists{.end = route.back().x};
    const auto add = [&](const MatrixXd& part) {
      twists.numbers.insert(twists.numbers.end(), part.data(), part.data() + part.size());
    };
    for (std::size_t s = 0; s < route.size(); ++s) {
      const Steering& steering = steerings[s];
      add(vector(route[s].x));
      add(steering.slope);
      add(vector(route[s].z) + steering.change);
      add(steering.curvature);
      add(steering.gain);
      add(steering.root);
      twists.numbers.push_back(static_cast<float>(steering.root.diagonal().array().log().sum()));
    }
    const bool finite = std::all_of(twists.numbers.begin(), twists.numbers.end(),
                                    [](float number) { return std::isfinite(number); });
    return finite ? twists : no_twists(states_, samples_.size());
  }

  const PlainModel& model_;
  int states_;
  Values<double> p_;
  std::span<const Sample> samples_;
  std::optional<Junction> junction_;
};

}  // namespace

Twists no_twists(int states, std::size_t steps) {
  const std::size_t size = Twist::size(states);
  Twists twists{std::vector<float>((steps + 1) * size)};
  for (std::size_t end = size; end <= twists.numbers.size(); end += size) {
    for (std::size_t j = 0; j < static_cast<std::size_t>(states); ++j) {
      twists.numbers[end - 2 - j * (states + 1)] = 1;  // the diagonal of `root`
    }
  }
  return twists;
}

Twists fit_twists(const Binding& model, const Theta<float>& theta, std::span<const Sample> samples,
                  const std::optional<Junction>& junction) {
  return RouteFinder(model, theta, samples, junction).twists();
}

}  // namespace svpf::detail
