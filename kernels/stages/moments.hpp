// The moments and the ESS. Each particle adds to its thread's sums in `tally`. Once a back end has
// combined the sums of all threads, a `SumsToMoments` turns them into the cloud's moments.
#pragma once

#include "kernels/cloud/sweep.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// The shape of the log-variance x, and of its `next` value, for risk.
template <Layout layout, class Real, class Tally>
SVPF_HD void tally_risk(const Real& x, const Normal<Real>& next, const Real& weight,
                        const CloudStatistics& statistics, Tally& sums) {
  constexpr int at = layout.risk_at();
  const float centre = statistics.centre[0];
  // A particle of no weight may hold anything, and must add nothing.
  const auto counts = weight > 0.0F;
  const Real d = select(counts, x - centre, Real(0.0F));
  sums.template add_powers<2>(at + Layout::cube, weight * square(d), d);
  sums.template add_powers<4>(at + Layout::predicted, weight,
                              select(counts, next.mean - centre, Real(0.0F)));
  sums.add(at + Layout::noise, weight * select(counts, square(next.sd), Real(0.0F)));
}

template <Layout layout, class X, class Real, class Tally>
SVPF_HD void tally_states(const X& x, const Real& weight, const CloudStatistics& statistics,
                          Tally& sums) {
  SVPF_UNROLL
  for (int k = 0; k < layout.states; ++k) {
    sums.template add_powers<2>(Layout::powers(k), weight,
                                select(weight > 0.0F, x[k] - statistics.centre[k], Real(0.0F)));
  }
}

template <Layout layout, class Real, class Tally>
SVPF_HD void tally_values(const Values<Real>& p, const Real& weight,
                          const CloudStatistics& statistics, Tally& sums) {
  SVPF_UNROLL
  for (int k = 0; k < layout.parameters; ++k) {
    sums.template add_powers<2>(Layout::powers(layout.states + k), weight,
                                p[k] - statistics.centre[layout.states + k]);
  }
}

/// The covariance of theta, for the next jitter.
template <Layout layout, class Coordinates, class Real, class Tally>
SVPF_HD void tally_covariance(Coordinates d, Real weight, const CloudStatistics& statistics,
                              Tally& sums) {
  SVPF_UNROLL
  for (int j = 0; j < layout.covariance; ++j) {
    d[j] = d[j] - statistics.theta_mean[j];
    sums.add(layout.theta(j), weight * d[j]);
    SVPF_UNROLL
    for (int k = 0; k <= j; ++k) {
      sums.add(layout.product(j, k), weight * d[j] * d[k]);
    }
  }
}

/// Adds a particle to every sum of `layout`. `weight` is what `sums.admit` gave for it.
template <Layout layout, class M, class Particle, class P, class Real, class Tally>
SVPF_HD void tally(const M& model, const Particle& particle, const P& p, Real weight,
                   const Sweep& sweep, const CloudStatistics& statistics, Tally& sums) {
  tally_states<layout>(particle.x, weight, statistics, sums);
  tally_values<layout>(p, weight, statistics, sums);
  if constexpr (layout.risk) {
    if (sweep.risk) {
      tally_risk<layout>(particle.x[0], next_log_variance(model, particle.x, p, sweep.now), weight,
                         statistics, sums);
    }
  }
  if constexpr (layout.covariance > 0) {
    tally_covariance<layout>(particle.theta, weight, statistics, sums);
  }
}

/// The rows of a matrix that a thread works on: all of them, or one for each lane of a warp.
struct OwnRows {
  int first = 0;
  int stride = 1;

  static SVPF_HD void sync() {
#if defined(__CUDA_ARCH__)
    __syncwarp();
#endif
  }
};

/// Factorises the lower triangle in place. A direction without variance gets a zero column.
SVPF_HD void cholesky(Matrix<float>& a, int size, OwnRows rows = {}) {
  for (int k = 0; k < size; ++k) {
    OwnRows::sync();
    const float variance = a[k][k];
    OwnRows::sync();
    for (int j = k + rows.first; j < size; j += rows.stride) {
      float rest = a[j][k];
      for (int i = 0; i < k; ++i) {
        rest -= a[j][i] * a[k][i];
      }
      a[j][k] = rest;
    }
    OwnRows::sync();
    const bool spreads = a[k][k] > 1e-5F * variance && a[k][k] > 1e-30F;
    const float scale = spreads ? 1.0F / sqrt(a[k][k]) : 0.0F;
    OwnRows::sync();
    for (int j = k + rows.first; j < size; j += rows.stride) {
      a[j][k] *= scale;
    }
  }
  OwnRows::sync();
}

/// The end of a pass. Its four parts share nothing, so a GPU gives them to different threads.
class SumsToMoments {
 public:
  SVPF_HD SumsToMoments(const Layout& layout, const double* sums, CloudStatistics& statistics,
                        Reduction& out)
      : layout_(layout),
        sums_(sums),
        inverse_(1 / sums[Layout::total]),
        statistics_(statistics),
        out_(out) {}

  /// `reset_total` is the number of particles if the pass began with equal weights, and otherwise
  /// 0.
  SVPF_HD void weights(float reference, unsigned reset_total) const {
    const double total = sums_[Layout::total];
    out_.reference = reference;
    out_.gain = total / (reset_total > 0 ? reset_total : statistics_.total);
    out_.ess = total > 0 ? total * total / sums_[Layout::squares] : 0;
    out_.invalid = sums_[Layout::invalid];
    statistics_.total = total;
    statistics_.shift = reference;
    statistics_.unit = static_cast<float>(0x1p62 * inverse_);
  }

  /// State j or, after the states, a parameter.
  SVPF_HD void quantity(int j) const {
    if (j == 0) {
      out_.origin = statistics_.centre[0];
    }
    const double drift = sums_[Layout::powers(j)] * inverse_;
    const double mean = statistics_.centre[j] + drift;
    out_.mean[j] = mean;
    out_.variance[j] = sums_[Layout::powers(j) + 1] * inverse_ - drift * drift;
    statistics_.centre[j] = static_cast<float>(mean);
  }

  SVPF_HD void risk(int j) const {
    out_.risk[j] = layout_.risk ? sums_[layout_.risk_at() + j] * inverse_ : 0;
  }

  /// `root` is scratch.
  SVPF_HD void covariance(Matrix<float>& root, OwnRows rows = {}) const {
    const int size = layout_.covariance;
    for (int j = rows.first; j < size; j += rows.stride) {
      const double drift = sums_[layout_.theta(j)] * inverse_;
      statistics_.theta_mean[j] = static_cast<float>(statistics_.theta_mean[j] + drift);
      for (int k = 0; k <= j; ++k) {
        root[j][k] = static_cast<float>(
            (sums_[layout_.product(j, k)] - drift * sums_[layout_.theta(k)]) * inverse_);
      }
    }
    cholesky(root, size, rows);
    for (int j = rows.first; j < size; j += rows.stride) {
      for (int k = 0; k <= j; ++k) {
        statistics_.root[j][k] = root[j][k];
      }
    }
  }

  /// All four in turn, on the host.
  void all(float reference, unsigned reset_total) const {
    weights(reference, reset_total);
    for (int j = 0; j < layout_.states + layout_.parameters; ++j) {
      quantity(j);
    }
    for (int j = 0; j < Layout::risk_size; ++j) {
      risk(j);
    }
    Matrix<float> scratch;
    covariance(scratch);
  }

 private:
  Layout layout_;
  const double* sums_;
  double inverse_;
  CloudStatistics& statistics_;
  Reduction& out_;
};

}  // namespace svpf::detail
