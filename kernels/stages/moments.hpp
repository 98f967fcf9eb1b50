// The moments and the ESS. Each particle adds to its thread's sums in `tally`. Once a back end has
// combined the sums of all threads, a `Conclusion` turns them into the cloud's moments.
#pragma once

#include "kernels/cloud/sweep.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// The shape of the log-variance now and at the next step, for risk.
template <class M, class Real, class Tally>
SVPF_HD void tally_risk(const M& model, const State<M, Real>& x, const Values<Real>& p, Real weight,
                        const Sweep& sweep, float centre, int at, Tally& sums) {
  const Real d = x[0] - centre;
  const Normal<Real> next = next_log_variance(model, x, p, sweep.now);
  sums.template add_powers<2>(at + Layout::cube, weight * square(d), d);
  sums.template add_powers<4>(at + Layout::predicted, weight, next.mean - centre);
  sums.add(at + Layout::noise, weight * square(next.sd));
}

/// The covariance of theta, for the next jitter.
template <Layout layout, class Coordinates, class Real, class Tally>
SVPF_HD void tally_covariance(Coordinates d, Real weight, const Control& control, Tally& sums) {
  SVPF_UNROLL
  for (int j = 0; j < layout.parameters; ++j) {
    d[j] = d[j] - control.theta_mean[j];
    sums.add(layout.theta(j), weight * d[j]);
    SVPF_UNROLL
    for (int k = 0; k <= j; ++k) {
      sums.add(layout.product(j, k), weight * d[j] * d[k]);
    }
  }
}

/// Adds a particle to every sum of `layout`. `weight` is what `sums.admit` gave for it.
template <Layout layout, class M, class Particle, class Real, class Tally>
SVPF_HD void tally(const M& model, const Particle& particle, const Values<Real>& p, Real weight,
                   const Sweep& sweep, const Control& control, Tally& sums) {
  State<M, Real> x{};
  SVPF_UNROLL
  for (int k = 0; k < layout.states; ++k) {
    // A particle of no weight may hold anything, and must add nothing.
    x[k] = select(weight > 0.0F, particle.x[k], Real(control.centre[k]));
    sums.template add_powers<2>(Layout::powers(k), weight, x[k] - control.centre[k]);
  }
  SVPF_UNROLL
  for (int k = 0; k < layout.parameters; ++k) {
    sums.template add_powers<2>(Layout::powers(layout.states + k), weight,
                                p[k] - control.centre[layout.states + k]);
  }
  if constexpr (layout.risk) {
    if (sweep.risk) {
      tally_risk(model, x, p, weight, sweep, control.centre[0], layout.risk_at(), sums);
    }
  }
  if constexpr (layout.covariance) {
    tally_covariance<layout>(particle.theta, weight, control, sums);
  }
}

/// Factorises the lower triangle in place. A direction without variance gets a zero column.
SVPF_HD void cholesky(Matrix<float>& a, int size) {
  for (int k = 0; k < size; ++k) {
    const float variance = a[k][k];
    for (int j = k; j < size; ++j) {
      for (int i = 0; i < k; ++i) {
        a[j][k] -= a[j][i] * a[k][i];
      }
    }
    const bool spreads = a[k][k] > 1e-5F * variance && a[k][k] > 1e-30F;
    const float scale = spreads ? 1.0F / sqrt(a[k][k]) : 0.0F;
    for (int j = k; j < size; ++j) {
      a[j][k] *= scale;
    }
  }
}

/// The end of a pass. Its four parts share nothing, so a GPU gives them to different threads.
class Conclusion {
 public:
  SVPF_HD Conclusion(const Layout& layout, const double* sums, Control& control, Reduction& out)
      : layout_(layout),
        sums_(sums),
        inverse_(1 / sums[Layout::total]),
        control_(control),
        out_(out) {}

  /// `entering` is the number of particles if the pass began with equal weights, and otherwise 0.
  SVPF_HD void weights(float reference, unsigned entering) const {
    const double total = sums_[Layout::total];
    out_.reference = reference;
    out_.gain = total / (entering > 0 ? entering : control_.total);
    out_.ess = total > 0 ? total * total / sums_[Layout::squares] : 0;
    out_.invalid = sums_[Layout::invalid];
    control_.total = total;
    control_.shift = reference;
    control_.unit = static_cast<float>(0x1p62 * inverse_);
  }

  /// State j or, after the states, a parameter.
  SVPF_HD void quantity(int j) const {
    if (j == 0) {
      out_.origin = control_.centre[0];
    }
    const double drift = sums_[Layout::powers(j)] * inverse_;
    const double mean = control_.centre[j] + drift;
    out_.mean[j] = mean;
    out_.variance[j] = sums_[Layout::powers(j) + 1] * inverse_ - drift * drift;
    control_.centre[j] = static_cast<float>(mean);
  }

  SVPF_HD void risk(int j) const {
    out_.risk[j] = layout_.risk ? sums_[layout_.risk_at() + j] * inverse_ : 0;
  }

  /// `root` is scratch.
  SVPF_HD void covariance(Matrix<float>& root) const {
    const int size = layout_.covariance ? layout_.parameters : 0;
    for (int j = 0; j < size; ++j) {
      const double drift = sums_[layout_.theta(j)] * inverse_;
      control_.theta_mean[j] = static_cast<float>(control_.theta_mean[j] + drift);
      for (int k = 0; k <= j; ++k) {
        root[j][k] = static_cast<float>(
            (sums_[layout_.product(j, k)] - drift * sums_[layout_.theta(k)]) * inverse_);
      }
    }
    cholesky(root, size);
    for (int j = 0; j < size; ++j) {
      for (int k = 0; k <= j; ++k) {
        control_.root[j][k] = root[j][k];
      }
    }
  }

 private:
  Layout layout_;
  const double* sums_;
  double inverse_;
  Control& control_;
  Reduction& out_;
};

}  // namespace svpf::detail
