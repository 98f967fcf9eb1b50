// The moments and the ESS. Each particle adds to its thread's sums in `tally`. Once a back end has
// combined the sums of all threads, `conclude` turns them into the cloud's moments.
#pragma once

#include "kernels/cloud/sweep.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// The shape of the log-variance now and at the next step, for risk.
template <class M, class Real, class Tally>
SVPF_HD void tally_outlook(const M& model, const State<M, Real>& x, const Values<Real>& p,
                           Real weight, const Sweep& sweep, float centre, int at, Tally& sums) {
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
  if constexpr (layout.outlook) {
    if (sweep.outlook) {
      tally_outlook(model, x, p, weight, sweep, control.centre[0], layout.outlook_at(), sums);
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

SVPF_HD void conclude_covariance(const Layout& layout, const double* sums, double inverse,
                                 Control& control, Matrix<float>& root) {
  for (int j = 0; j < layout.parameters; ++j) {
    const double drift = sums[layout.theta(j)] * inverse;
    control.theta_mean[j] = static_cast<float>(control.theta_mean[j] + drift);
    for (int k = 0; k <= j; ++k) {
      root[j][k] = static_cast<float>((sums[layout.product(j, k)] - drift * sums[layout.theta(k)]) *
                                      inverse);
    }
  }
  cholesky(root, layout.parameters);
  for (int j = 0; j < layout.parameters; ++j) {
    for (int k = 0; k <= j; ++k) {
      control.root[j][k] = root[j][k];
    }
  }
}

/// `entering` is the number of particles if the pass began with equal weights, and otherwise 0.
SVPF_HD void conclude(const Layout& layout, const double* sums, float reference, unsigned entering,
                      Control& control, Reduction& out, Matrix<float>& scratch) {
  const double total = sums[Layout::total];
  const double inverse = 1 / total;
  out.reference = reference;
  out.gain = total / (entering > 0 ? entering : control.total);
  out.ess = total > 0 ? total * total / sums[Layout::squares] : 0;
  out.invalid = sums[Layout::invalid];
  out.origin = control.centre[0];
  for (int j = 0; j < layout.states + layout.parameters; ++j) {
    const double drift = sums[Layout::powers(j)] * inverse;
    out.mean[j] = control.centre[j] + drift;
    out.variance[j] = sums[Layout::powers(j) + 1] * inverse - drift * drift;
    control.centre[j] = static_cast<float>(out.mean[j]);
  }
  for (int j = 0; j < Layout::outlook_size; ++j) {
    out.outlook[j] = layout.outlook ? sums[layout.outlook_at() + j] * inverse : 0;
  }
  if (layout.covariance) {
    conclude_covariance(layout, sums, inverse, control, scratch);
  }
  control.total = total;
  control.shift = reference;
  control.unit = static_cast<float>(0x1p62 * inverse);
}

}  // namespace svpf::detail
