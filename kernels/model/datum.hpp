#pragma once

#include <cstdint>

#include "svpf/model.hpp"

namespace svpf::detail {

/// All that the data say of one step, for any model. A kernel reads only what its model takes.
template <class Number>
struct Datum {
  std::uint32_t seen = 0;  ///< bit k is set unless `y[k]` is missing, and so 0
  std::array<Number, kMaxObservations> y{};
  /// The model's own, and then any measure of volatility, which is 0 where it is missing.
  std::array<Number, kMaxInputs + 1> inputs{};

  /// A single observation.
  static constexpr Datum of(Number y) { return {1, {y}}; }

  [[nodiscard]] SVPF_HD bool any() const { return seen != 0; }

  bool operator==(const Datum&) const = default;

  template <class Other>
  [[nodiscard]] Datum<Other> as() const {
    Datum<Other> other{seen};
    for (int k = 0; k < kMaxObservations; ++k) {
      other.y[k] = static_cast<Other>(y[k]);
    }
    for (int k = 0; k <= kMaxInputs; ++k) {
      other.inputs[k] = static_cast<Other>(inputs[k]);
    }
    return other;
  }
};

/// The same for a simulated step, whose return differs from path to path.
template <class Real>
struct SimulatedDatum {
  Real y;
  Real measure;
  bool measured;
  bool seen = true;
};

// A datum in the types that model M is given.

template <class M, class Real, class Number>
SVPF_HD Inputs<M, Real> inputs_of(const Datum<Number>& datum) {
  Inputs<M, Real> inputs{};
  SVPF_UNROLL
  for (int k = 0; k < kInputs<M>; ++k) {
    inputs[k] = Real(datum.inputs[k]);
  }
  return inputs;
}

/// Only a model without inputs is simulated by a kernel.
template <class M, class Real>
SVPF_HD Inputs<M, Real> inputs_of(const SimulatedDatum<Real>& /*datum*/) {
  return {};
}

template <class M, class Real>
SVPF_HD Last<M, Real> last_of(const SimulatedDatum<Real>& datum) {
  if constexpr (TakesMeasure<M>) {
    return {{datum.y, true}, datum.measure, datum.measured};
  } else if constexpr (TakesPrevious<M>) {
    return {{datum.y, datum.seen}, {}};
  } else {
    return {datum.y, datum.seen};
  }
}

template <class M, class Real, class Number>
SVPF_HD Last<M, Real> last_of(const Datum<Number>& datum) {
  if constexpr (TakesMeasure<M>) {
    const Number measure = datum.inputs[kInputs<M>];
    return {{Real(datum.y[0]), datum.any()}, Real(measure), measure > 0};
  } else if constexpr (TakesPrevious<M>) {
    return {{Real(datum.y[0]), datum.any()}, inputs_of<M, Real>(datum)};
  } else if constexpr (kObservations<M> == 1) {
    return {Real(datum.y[0]), datum.any()};
  } else {
    Last<M, Real> all{};
    SVPF_UNROLL
    for (int k = 0; k < kObservations<M>; ++k) {
      all[k] = {Real(datum.y[k]), (datum.seen >> k & 1U) != 0};
    }
    return all;
  }
}

template <class M, class Real, class Number>
SVPF_HD Reading<M, Real> reading_of(const Datum<Number>& datum) {
  if constexpr (kObservations<M> == 1) {
    return Real(datum.y[0]);
  } else {
    return last_of<M, Real>(datum);
  }
}

}  // namespace svpf::detail
