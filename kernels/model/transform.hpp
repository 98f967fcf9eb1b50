// From the unconstrained coordinates that particles carry to parameter values.
#pragma once

#include "kernels/model/traits.hpp"

namespace svpf::detail {

template <class Real>
using Theta = std::array<Real, kMaxParameters>;

template <class M>
constexpr std::array<Range, kMaxParameters> ranges_of() {
  std::array<Range, kMaxParameters> ranges{};
  for (int k = 0; k < kParameters<M>; ++k) {
    ranges[k] = M::parameters[k].range;
  }
  return ranges;
}

/// Whether the first half of decoding does anything.
SVPF_HD constexpr bool is_prepared(Range range) {
  return range == Range::correlation || range == Range::scale || range == Range::above_two;
}

/// The dear half of decoding, which leaves one number that the `cpu` back end can keep.
template <class Real>
SVPF_HD Real prepare_one(Range range, Real theta) {
  if (range == Range::correlation) {
    return 2.0F / (1.0F + exp(theta));
  }
  if (range == Range::scale) {
    return exp(0.5F * theta);
  }
  return range == Range::above_two ? 2.0F + exp(theta) : theta;
}

template <class Real>
SVPF_HD void finish_one(Range range, Real prepared, Real& value, Real& complement) {
  if (range == Range::correlation) {
    complement = prepared;
    value = 1.0F - complement;
  } else if (range == Range::probability) {
    value = 1.0F / (1.0F + exp(-prepared));
    complement = 1.0F / (1.0F + exp(prepared));
  } else {
    value = prepared;
    complement = 1.0F - value;
  }
}

template <class Real>
SVPF_HD void decode_one(Range range, Real theta, Real& value, Real& complement) {
  finish_one(range, prepare_one(range, theta), value, complement);
}

/// `prepared(k, range)` gives coordinate k after `prepare_one`. With `intercept`, coordinate 0 of a
/// volatility model is alpha = mu (1 - phi) in place of mu.
template <class M, class Real, class Prepared>
SVPF_HD Values<Real> finish_decoding(const Prepared& prepared, bool intercept) {
  constexpr auto ranges = ranges_of<M>();
  Values<Real> p;
  SVPF_UNROLL
  for (int k = 0; k < kParameters<M>; ++k) {
    finish_one(ranges[k], prepared(k, ranges[k]), p.value[k], p.complement[k]);
  }
  if (Volatility<M> && intercept) {
    p.value[0] = p[0] / fmax(p.one_minus(1), Real(1e-8F));
  }
  return p;
}

template <class M, class Real, std::size_t size>
SVPF_HD Values<Real> decode(const std::array<Real, size>& theta, bool intercept = false) {
  return finish_decoding<M, Real>([&](int k, Range range) { return prepare_one(range, theta[k]); },
                                  intercept);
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
