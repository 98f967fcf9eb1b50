// From the unconstrained coordinates that particles carry to parameter values.
#pragma once

#include "kernels/model/traits.hpp"

namespace svpf::detail {

template <class Real>
using Theta = std::array<Real, kMaxParameters>;

/// All that a kernel needs of a `Parameter`.
struct Support {
  Range range;
  double low;
  double high;

  static constexpr Support of(const Parameter& p) { return {p.range, p.low, p.high}; }
};

template <class M>
constexpr std::array<Support, kMaxParameters> supports_of() {
  std::array<Support, kMaxParameters> supports{};
  for (int k = 0; k < kParameters<M>; ++k) {
    supports[k] = Support::of(M::parameters[k]);
  }
  return supports;
}

template <class Real>
SVPF_HD void decode_one(Support support, Real theta, Real& value, Real& complement) {
  const auto [range, low, high] = support;
  if (range == Range::correlation) {
    complement = 2.0F / (1.0F + exp(theta));
    value = 1.0F - complement;
  } else if (range == Range::probability) {
    value = 1.0F / (1.0F + exp(-theta));
    complement = 1.0F / (1.0F + exp(theta));
  } else if (range == Range::bounded) {
    value = Real(low) + Real(high - low) / (1.0F + exp(-theta));
    complement = Real(1 - high) + Real(high - low) / (1.0F + exp(theta));
  } else {
    value = range == Range::scale       ? exp(0.5F * theta)
            : range == Range::above_two ? 2.0F + exp(theta)
            : range == Range::positive  ? exp(theta)
                                        : theta;
    complement = 1.0F - value;
  }
}

/// With `intercept`, coordinate 0 of a volatility model is its level times one less its
/// persistence.
template <class M, class Real, std::size_t size>
SVPF_HD Values<Real> decode(const std::array<Real, size>& theta, bool intercept = false) {
  constexpr auto supports = supports_of<M>();
  Values<Real> p;
  SVPF_UNROLL
  for (int k = 0; k < kParameters<M>; ++k) {
    decode_one(supports[k], theta[k], p.value[k], p.complement[k]);
  }
  if (Volatility<M> && intercept) {
    p.value[0] = p[0] / fmax(p.one_minus(1), Real(1e-8F));
  }
  return p;
}

/// One theta, in every lane.
template <class M, class Real>
SVPF_HD Values<Real> decode_for_all(const Theta<float>& theta) {
  std::array<Real, kParameters<M> + 1> wide{};
  SVPF_UNROLL
  for (int k = 0; k < kParameters<M>; ++k) {
    wide[k] = theta[k];
  }
  return decode<M>(wide);
}

/// Values that are the same for every particle.
template <class M, class Real>
SVPF_HD Values<Real> spread(const Values<float>& common) {
  Values<Real> p;
  SVPF_UNROLL
  for (int k = 0; k < kParameters<M>; ++k) {
    p.value[k] = common.value[k];
    p.complement[k] = common.complement[k];
  }
  return p;
}

}  // namespace svpf::detail
