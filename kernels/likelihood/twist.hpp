// What steers a small particle filter towards the data still to come (Guarniero, Johansen and Lee
// 2017). Any twist leaves the likelihood's estimate unbiased, and a good one makes it precise.
//
// The likeliest route of the state is found by Gauss-Newton steps on its noise, each solved
// backwards in time (Li and Todorov 2004). The last step's quadratic model is the twist, which is
// exact for a linear-Gaussian model. Derivatives are differences of the model's own functions.
#pragma once

#include "kernels/likelihood/filter_work.hpp"
#include "kernels/model/calls.hpp"
#include "kernels/numbers/small_matrix.hpp"

namespace svpf::detail {

/// One move of a route, and its twist.
template <int d>
struct Twist {
  using S = Small<d>;
  struct Move {
    typename S::Vector z;
    typename S::Vector x;  ///< where that noise leads
  };

  Move route;
  Move tried;
  typename S::Vector change;  ///< of `route.z`, to the best noise
  typename S::Matrix gain;    ///< of the best noise, by the last state
  typename S::Matrix root;    ///< of the noise's covariance
  float log_det_root;
  typename S::Vector slope;  ///< of the later data's log-likelihood, at `route.x`
  typename S::Matrix curvature;

  template <class Real>
  [[nodiscard]] SVPF_HD std::array<Real, d> off_route(const std::array<Real, d>& x) const {
    return S::each([&](int j) { return x[j] - route.x[j]; });
  }

  /// What a move takes as its noise in place of the normals `z`, from `off` the route.
  template <class Real>
  [[nodiscard]] SVPF_HD std::array<Real, d> noise(const std::array<Real, d>& off,
                                                  const std::array<Real, d>& z) const {
    return S::each(
        [&](int j) { return route.z[j] + change[j] + S::dot(gain[j], off) + S::dot(root[j], z); });
  }

  /// The log of a factor in the weight of state `x`, which the next move takes back.
  template <class Real>
  [[nodiscard]] SVPF_HD Real favour(const std::array<Real, d>& x) const {
    const std::array<Real, d> off = off_route(x);
    return S::sum([&](int j) { return off[j] * (slope[j] - 0.5F * S::dot(curvature[j], off)); });
  }
};

/// Fits the twists of a leg. Move `s` is step `first + s - 1`, so move 0 only gives the first
/// state.
template <class M>
class Twister {
  static constexpr int kD = kStates<M>;
  using S = Small<kD>;
  using Vector = typename S::Vector;
  using Matrix = typename S::Matrix;
  static_assert(sizeof(Twist<kD>) == Leg::twist_numbers(kD) * sizeof(float));

 public:
  const M& model;
  const FilterWork& work;
  Values<float> p;
  Leg leg;
  Vector start;  ///< unless the leg draws its first state
  Twist<kD>* twists;

  /// Whether it found any. It cannot where the noiseless route has no density.
  [[nodiscard]] SVPF_HD bool fit() const {
    float height = follow(0);
    for (int round = 0; round < Leg::kMostRounds; ++round) {
      for (int s = 0; s < leg.moves; ++s) {
        twists[s].route = twists[s].tried;
      }
      const float promised = height + steer();
      if (!(abs(promised) < kInfinity)) {
        return false;
      }
      float found = follow(1);
      if (abs(found - promised) < Leg::kCloseEnough) {
        break;
      }
      for (int halving = 1; halving <= Leg::kMostHalvings && !(found > height); ++halving) {
        found = follow(1.0F / static_cast<float>(1 << halving));
      }
      if (!(found > height)) {
        break;
      }
      height = found;
    }
    return true;
  }

 private:
  /// A move to first order, with a row for each argument, and its observation to second order.
  struct Expansion {
    Matrix by_state;
    Matrix by_noise;
    Vector slope;
    Matrix curvature;
  };

  [[nodiscard]] SVPF_HD Vector move(int s, const Vector& x, const Vector& z) const {
    if (s == 0) {
      return leg.draws ? draw_initial(model, p, z) : start;
    }
    const int t = leg.first + s - 1;
    return draw_next(model, x, p, work.before(t), work.samples[t].datum, z);
  }

  [[nodiscard]] SVPF_HD float log_density(int s, const Vector& x) const {
    if (s == 0 || !work.samples[leg.first + s - 1].datum.any()) {
      return 0;
    }
    return detail::log_observation(model, work.before(leg.first + s - 1),
                                   work.samples[leg.first + s - 1].datum, x, p);
  }

  /// Tries a `share` of the changes, or at 0 no noise at all. Returns that route's log-density.
  [[nodiscard]] SVPF_HD float follow(float share) const {
    float height = 0;
    Vector x{};
    for (int s = 0; s < leg.moves; ++s) {
      Twist<kD>& twist = twists[s];
      Vector z{};
      if (share > 0) {
        const Vector off = s > 0 ? twists[s - 1].off_route(x) : Vector{};
        z = S::each([&](int j) {
          return twist.route.z[j] + share * twist.change[j] + S::dot(twist.gain[j], off);
        });
      }
      x = move(s, x, z);
      twist.tried = {z, x};
      height += log_density(s, x) - 0.5F * S::dot(z, z);
    }
    return height;
  }

  static SVPF_HD Vector nudged(Vector x, int j, float by) {
    x[j] += by;
    return x;
  }

  template <class At>
  static SVPF_HD Vector difference(float h, const At& at) {
    const Vector up = at(h);
    const Vector down = at(-h);
    return S::each([&](int j) { return (up[j] - down[j]) / (2 * h); });
  }

  [[nodiscard]] SVPF_HD Expansion expand(int s) const {
    const Vector from = twists[s > 0 ? s - 1 : 0].route.x;
    const Vector z = twists[s].route.z;
    const Vector x = twists[s].route.x;
    Expansion e{};
    e.by_noise = S::each([&](int k) {
      return difference(Leg::kSpan, [&](float by) { return move(s, from, nudged(z, k, by)); });
    });
    const Vector variance =
        S::each([&](int j) { return S::sum([&](int k) { return square(e.by_noise[k][j]); }); });
    const float all = S::sum([&](int j) { return variance[j]; });
    const Vector h = S::each([&](int j) {
      return Leg::kSpan * sqrt(variance[j] > 0 ? variance[j] : all) + 1e-4F * abs(x[j]) + 1e-20F;
    });
    const float middle = log_density(s, x);
    Matrix bend{};
    for (int j = 0; j < kD; ++j) {
      e.by_state[j] = difference(h[j], [&](float by) { return move(s, nudged(from, j, by), z); });
      const float up = log_density(s, nudged(x, j, h[j]));
      const float down = log_density(s, nudged(x, j, -h[j]));
      e.slope[j] = (up - down) / (2 * h[j]);
      bend[j][j] = 2 * middle - up - down;
      for (int k = 0; k < j; ++k) {
        const float both = 2 * middle - log_density(s, nudged(nudged(x, j, h[j]), k, h[k])) -
                           log_density(s, nudged(nudged(x, j, -h[j]), k, -h[k]));
        bend[j][k] = 0.5F * (both - bend[j][j] - bend[k][k]);
      }
    }
    const Matrix root = S::lower_root(bend);
    e.curvature = S::table([&](int j, int k) { return S::dot(root[j], root[k]) / h[j] / h[k]; });
    return e;
  }

  /// Sets every twist about the present route. Returns the gain in log-density that they promise.
  [[nodiscard]] SVPF_HD float steer() const {
    float promise = 0;
    Vector slope{};
    Matrix curvature{};
    for (int s = leg.moves - 1; s >= 0; --s) {
      Twist<kD>& twist = twists[s];
      twist.slope = slope;
      twist.curvature = curvature;
      const Expansion e = expand(s);
      slope = S::each([&](int j) { return slope[j] + e.slope[j]; });
      curvature = S::table([&](int j, int k) { return curvature[j][k] + e.curvature[j][k]; });

      const Matrix pull = S::dots(e.by_noise, curvature);
      const Matrix cross = S::dots(e.by_state, pull);
      const Matrix root = S::inverse_transposed(S::lower_root(S::table(
          [&](int j, int k) { return (j == k ? 1.0F : 0.0F) + S::dot(pull[j], e.by_noise[k]); })));
      const Matrix covariance = S::dots(root, root);
      const Vector force =
          S::each([&](int j) { return S::dot(e.by_noise[j], slope) - twist.route.z[j]; });
      const Vector change = S::each([&](int j) { return S::dot(covariance[j], force); });
      twist.change = change;
      twist.gain = S::table([&](int j, int k) { return -S::dot(covariance[j], cross[k]); });
      twist.root = root;
      twist.log_det_root = S::sum([&](int j) { return log(root[j][j]); });
      promise += 0.5F * S::dot(force, change);

      slope =
          S::each([&](int j) { return S::dot(e.by_state[j], slope) - S::dot(cross[j], change); });
      const Matrix kept = S::dots(S::dots(e.by_state, curvature), e.by_state);
      const Matrix lost = S::dots(S::dots(cross, covariance), cross);
      curvature = S::table(
          [&](int j, int k) { return 0.5F * (kept[j][k] + kept[k][j] - lost[j][k] - lost[k][j]); });
    }
    return promise;
  }
};

}  // namespace svpf::detail
