// Other laws' draws, as functions of standard normals. None loops until it succeeds, so the lanes
// of a SIMD batch or a warp stay together.
#pragma once

#include "svpf/math.hpp"

namespace svpf::detail {

/// The log of the chance that a standard normal is above z >= 0, within 1e-6 however far out. The
/// polynomial is a least-squares fit at Chebyshev's points.
template <class Real>
SVPF_HD Real log_normal_tail(const Real& z) {
  const Real t = 3.0F / (3.0F + z);
  const Real s = 2.0F * t - 1.0F;
  const Real high =
      0.00682292349F +
      s * (0.00315254557F + s * (-0.00156834448F + s * (-0.000477182402F + s * 0.000273838214F)));
  const Real middle = 0.0714657591F + s * (-0.0419173253F + s * (-0.0149120633F + s * high));
  return log(t) - 0.5F * z * z - 1.4145789F + s * (0.698591502F + s * middle);
}

/// The chance that a standard normal is below z.
template <class Real>
SVPF_HD Real uniform_of(const Real& z) {
  const Real tail = exp(log_normal_tail<Real>(abs(z)));
  return select(z < 0.0F, tail, 1.0F - tail);
}

/// Of mean 1. It rises with z.
template <class Real>
SVPF_HD Real exponential_of(const Real& z) {
  const Real log_tail = log_normal_tail<Real>(abs(z));
  return select(z < 0.0F, -log1p(-exp(log_tail)), -log_tail);
}

inline constexpr int kGammaNormals = 4;

/// The log of a gamma of rate 1, by Marsaglia and Tsang (2000). There are three tries, and the last
/// is taken as it is, which happens to one draw in 10,000 at most. One uniform serves them all,
/// since what is left of it after a test is uniform again.
template <class Real>
SVPF_HD Real log_gamma_of(const Real& shape, const Real* z) {
  const auto small = shape < 1.0F;
  const Real d = select(small, shape + 1.0F, shape) - Real(1.0 / 3);
  const Real c = 1.0F / sqrt(9.0F * d);
  Real u = uniform_of(z[3]);
  Real found = 0.0F;
  Real done = 0.0F;
  SVPF_UNROLL
  for (int k = 0; k < 3; ++k) {
    const Real w = fmax(c * z[k], Real(-0.9999F));
    const Real log_root = log1p(w);
    // d (1 - v + log v) + z^2 / 2 for v = (1 + w)^3, without the terms that cancel.
    const Real rest =
        select(abs(w) < 0.1F, square(w * w) * (-0.25F + w * (0.2F - w * Real(1.0 / 6))),
               log_root - w * (1.0F - w * (0.5F - w * Real(1.0 / 3))));
    const Real chance = exp(fmin(3.0F * d * rest, Real(0.0F)));
    const auto open = done < 0.5F;
    const auto taken = u <= chance;
    found = select(open, 3.0F * log_root, found);
    u = select(open, select(taken, u / chance, (u - chance) / (1.0F - chance)), u);
    done = select(taken, Real(1.0F), done);
  }
  return log(d) + found + select(small, log(fmax(u, Real(1e-30F))) / shape, Real(0.0F));
}

/// By inversion up to a mean of 12, and above it by the normal expansion of Giles (2016).
template <class Real>
SVPF_HD Real poisson_of(const Real& mean, const Real& z) {
  const Real root = sqrt(mean);
  const Real large =
      floor(mean + root * z + (2.0F + z * z) * Real(1.0 / 6) - z * (2.0F + z * z) / (72.0F * root));
  const Real u = fmin(uniform_of(z), Real(0.999999F));
  Real term = exp(-mean);
  Real below = term;
  Real count = 0.0F;
  for (int k = 1; k < 34; ++k) {
    count = select(below < u, count + 1.0F, count);
    term = term * mean * (1.0F / static_cast<float>(k));
    below = below + term;
  }
  return select(mean > 12.0F, fmax(large, Real(0.0F)), count);
}

}  // namespace svpf::detail
