#include "host/backends/reference/plain_twists.hpp"

#include <cmath>
#include <span>

namespace svpf::detail {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

struct Waypoint {
  PlainState z{};
  PlainState x{};
};

struct Route {
  std::vector<Waypoint> points;
  double height = 0;  ///< its log-density
};

MatrixXd times(const MatrixXd& a, const MatrixXd& b) {
  return a.lazyProduct(b);
}

/// Cholesky's lower factor of as much of `a` as has one.
MatrixXd lower_root(MatrixXd a) {
  MatrixXd root = MatrixXd::Zero(a.rows(), a.cols());
  for (Eigen::Index k = 0; k < a.rows(); ++k) {
    for (Eigen::Index j = k; j < a.rows() && a(k, k) > 0; ++j) {
      const double room = std::sqrt(std::max(a(j, j), 0.0));
      root(j, k) = std::clamp(a(j, k) / std::sqrt(a(k, k)), -room, room);
    }
    a -= times(root.col(k), root.col(k).transpose());
  }
  return root;
}

/// (I + a)^-1 is this times its transpose.
MatrixXd covariance_root(const MatrixXd& a) {
  const MatrixXd identity = MatrixXd::Identity(a.rows(), a.cols());
  const MatrixXd lower = lower_root(identity + a);
  MatrixXd inverse = identity;
  for (Eigen::Index j = 0; j < a.rows(); ++j) {
    inverse.row(j) -= times(lower.row(j).head(j), inverse.topRows(j));
    inverse.row(j) /= lower(j, j);
  }
  return inverse.transpose();
}

struct RouteFinder {
  const PlainModel& model;
  const Values<double>& p;
  const FilterWork& work;
  Leg leg;
  PlainState start;
  int states = work.laws.states;

  [[nodiscard]] VectorXd vector(const PlainState& x) const {
    return VectorXd::Map(x.data(), states);
  }

  [[nodiscard]] Datum<double> datum(int s) const { return work.before(leg.first + s).as<double>(); }

  [[nodiscard]] PlainState move(int s, const PlainState& x, const PlainState& z) const {
    if (s == 0) {
      return leg.draws ? model.draw_initial(p, z) : start;
    }
    return model.draw_next(x, p, datum(s - 1), datum(s), z);
  }

  [[nodiscard]] double log_density(int s, const PlainState& x) const {
    return s > 0 && datum(s).any() ? model.log_observation(datum(s - 1), datum(s), x, p) : 0;
  }

  /// The route a `share` of the way from `old` to where the twists, if any, lead.
  [[nodiscard]] Route follow(const Route& old, std::span<const PlainTwist> twists,
                             double share) const {
    Route route;
    Waypoint point;
    for (int s = 0; s < leg.moves; ++s) {
      if (!twists.empty()) {
        const VectorXd off = vector(point.x) - twists[std::max(s - 1, 0)].centre;
        VectorXd::Map(point.z.data(), states) = (1 - share) * vector(old.points[s].z) +
                                                share * twists[s].shift +
                                                times(twists[s].gain, off);
      }
      point.x = move(s, point.x, point.z);
      route.points.push_back(point);
      route.height += log_density(s, point.x) - vector(point.z).squaredNorm() / 2;
    }
    return route;
  }

  struct Expansion {
    MatrixXd by_state;
    MatrixXd by_noise;
    VectorXd slope;
    MatrixXd curvature;
  };

  [[nodiscard]] Expansion expand(int s, const PlainState& from, const Waypoint& point) const {
    const auto nudged = [](PlainState x, int j, double by) {
      x[j] += by;
      return x;
    };
    const MatrixXd blank = MatrixXd::Zero(states, states);
    Expansion e{blank, blank, VectorXd(states), blank};
    for (int j = 0; j < states; ++j) {
      const auto at = [&](double by) { return vector(move(s, from, nudged(point.z, j, by))); };
      e.by_noise.col(j) = (at(Leg::kSpan) - at(-Leg::kSpan)) / (2 * Leg::kSpan);
    }
    VectorXd h(states);
    for (int j = 0; j < states; ++j) {
      const double sd = e.by_noise.row(j).norm();
      h[j] = Leg::kSpan * (sd > 0 ? sd : e.by_noise.norm()) + 1e-4 * std::abs(point.x[j]) + 1e-20;
      const auto at = [&](double by) { return vector(move(s, nudged(from, j, by), point.z)); };
      e.by_state.col(j) = (at(h[j]) - at(-h[j])) / (2 * h[j]);
      const auto drop = [&](double by_j, int k, double by_k) {
        return log_density(s, point.x) - log_density(s, nudged(nudged(point.x, j, by_j), k, by_k));
      };
      e.slope[j] = (drop(-h[j], 0, 0) - drop(h[j], 0, 0)) / (2 * h[j]);
      e.curvature(j, j) = drop(h[j], 0, 0) + drop(-h[j], 0, 0);
      for (int k = 0; k < j; ++k) {
        const double both = drop(h[j], k, h[k]) + drop(-h[j], k, -h[k]);
        e.curvature(j, k) = e.curvature(k, j) = (both - e.curvature(j, j) - e.curvature(k, k)) / 2;
      }
    }
    const MatrixXd half = h.cwiseInverse().asDiagonal() * lower_root(e.curvature);
    e.curvature = times(half, half.transpose());
    return e;
  }

  /// Sets the twists about a route. Returns the height that they promise.
  double steer(const Route& route, std::vector<PlainTwist>& twists) const {
    double promised = route.height;
    VectorXd slope = VectorXd::Zero(states);
    MatrixXd curvature = MatrixXd::Zero(states, states);
    for (int s = leg.moves - 1; s >= 0; --s) {
      const Waypoint& point = route.points[s];
      const Expansion e = expand(s, route.points[std::max(s - 1, 0)].x, point);
      PlainTwist& twist = twists[s] = {slope, curvature, vector(point.x)};
      slope += e.slope;
      curvature += e.curvature;
      const MatrixXd pull = times(e.by_noise.transpose(), curvature);
      const MatrixXd cross = times(pull, e.by_state);
      twist.root = covariance_root(times(pull, e.by_noise));
      const MatrixXd covariance = times(twist.root, twist.root.transpose());
      const VectorXd force = times(e.by_noise.transpose(), slope) - vector(point.z);
      const VectorXd change = times(covariance, force);
      twist.shift = vector(point.z) + change;
      twist.gain = -times(covariance, cross);
      promised += force.dot(change) / 2;
      slope = times(e.by_state.transpose(), slope) - times(cross.transpose(), change);
      const MatrixXd next = times(e.by_state.transpose(), times(curvature, e.by_state)) +
                            times(cross.transpose(), twist.gain);
      curvature = (next + next.transpose()) / 2;
    }
    return promised;
  }
};

}  // namespace

std::vector<PlainTwist> plain_twists(const PlainModel& model, const Values<double>& p,
                                     const FilterWork& work, const Leg& leg,
                                     const PlainState& start) {
  const RouteFinder finder{model, p, work, leg, start};
  std::vector<PlainTwist> twists(leg.moves);
  Route route = finder.follow({}, {}, 0);
  for (int round = 0; round < Leg::kMostRounds; ++round) {
    const double promised = finder.steer(route, twists);
    if (!std::isfinite(promised)) {
      return {};
    }
    Route tried = finder.follow(route, twists, 1);
    const bool kept_promise = std::abs(tried.height - promised) < Leg::kCloseEnough;
    for (int k = 1; k <= Leg::kMostHalvings && !(tried.height > route.height); ++k) {
      tried = finder.follow(route, twists, std::ldexp(1, -k));
    }
    if (kept_promise || !(tried.height > route.height)) {
      break;
    }
    route = std::move(tried);
  }
  return twists;
}

}  // namespace svpf::detail
