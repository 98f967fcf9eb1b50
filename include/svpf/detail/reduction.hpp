// From a pass's sums to the cloud's moments, and to what the next pass needs to know.
#pragma once

#include "svpf/detail/sums.hpp"

namespace svpf::detail {

inline constexpr int kMaxQuantities = kMaxStates + kMaxParameters;

template <class Real>
using Matrix = std::array<std::array<Real, kMaxParameters>, kMaxParameters>;

/// Handed from one pass to the next without a visit to the host.
struct Control {
  double total = 0;  ///< the sum of exp(log_weight - shift)
  float shift = 0;
  float unit = 0;  ///< turns such a weight into fixed point, with a total near 2^62
  std::array<float, kMaxQuantities> centre{};  ///< the means of the states, then of the values
  std::array<float, kMaxParameters> theta_mean{};
  Matrix<float> root{};  ///< the lower Cholesky factor of theta's covariance
};

/// One pass's report to the host.
struct Reduction {
  double reference;  ///< the pass multiplied the total weight by exp(reference) * gain
  double gain;
  double ess;
  double invalid;
  std::array<double, kMaxQuantities> mean;
  std::array<double, kMaxQuantities> variance;
  double origin;  ///< `outlook` holds weighted means of powers about this point
  std::array<double, Layout::outlook_size> outlook;

  /// Whether the host must see this before another pass runs.
  [[nodiscard]] SVPF_HD bool halts(float least_ess) const { return !(ess > 0 && ess >= least_ess); }
};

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
                                 Control& control) {
  Matrix<float> root{};
  for (int j = 0; j < layout.parameters; ++j) {
    const double drift = sums[layout.theta(j)] * inverse;
    control.theta_mean[j] = static_cast<float>(control.theta_mean[j] + drift);
    for (int k = 0; k <= j; ++k) {
      root[j][k] = static_cast<float>((sums[layout.product(j, k)] - drift * sums[layout.theta(k)]) *
                                      inverse);
    }
  }
  cholesky(root, layout.parameters);
  control.root = root;
}

/// `entering` is the number of particles if the pass began with equal weights, and otherwise 0.
SVPF_HD void conclude(const Layout& layout, const double* sums, float reference, unsigned entering,
                      Control& control, Reduction& out) {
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
    conclude_covariance(layout, sums, inverse, control);
  }
  control.total = total;
  control.shift = reference;
  control.unit = static_cast<float>(0x1p62 * inverse);
}

}  // namespace svpf::detail
