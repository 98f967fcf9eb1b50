// The little algebra that a state's few dimensions need, for kernels.
#pragma once

#include <array>

#include "svpf/math.hpp"

namespace svpf::detail {

template <int d>
struct Small {
  using Vector = std::array<float, d>;
  using Matrix = std::array<Vector, d>;  ///< rows

  template <class Make>
  static SVPF_HD auto each(const Make& make) {
    std::array<decltype(make(0)), d> all{};
    for (int j = 0; j < d; ++j) {
      all[j] = make(j);
    }
    return all;
  }

  template <class Make>
  static SVPF_HD Matrix table(const Make& make) {
    return each([&](int j) { return each([&](int k) -> float { return make(j, k); }); });
  }

  template <class Term>
  static SVPF_HD auto sum(const Term& term) {
    auto total = term(0);
    for (int j = 1; j < d; ++j) {
      total = total + term(j);
    }
    return total;
  }

  template <class Real>
  static SVPF_HD Real dot(const Vector& a, const std::array<Real, d>& b) {
    return sum([&](int j) { return a[j] * b[j]; });
  }

  /// The products of each row of `a` with each row of `b`.
  static SVPF_HD Matrix dots(const Matrix& a, const Matrix& b) {
    return table([&](int j, int k) { return dot(a[j], b[k]); });
  }

  /// Cholesky's lower factor. Whatever keeps `a` from having one is left out.
  static SVPF_HD Matrix lower_root(const Matrix& a) {
    Matrix root{};
    for (int k = 0; k < d; ++k) {
      const auto room = [&](int j) { return sqrt(fmax(a[j][j] - dot(root[j], root[j]), 0.0F)); };
      const float pivot = room(k);
      for (int j = k + 1; j < d && pivot > 0; ++j) {
        root[j][k] = fmin(fmax((a[j][k] - dot(root[j], root[k])) / pivot, -room(j)), room(j));
      }
      root[k][k] = pivot;
    }
    return root;
  }

  /// The transpose of a lower triangular matrix's inverse.
  static SVPF_HD Matrix inverse_transposed(const Matrix& lower) {
    Matrix upper{};
    for (int j = 0; j < d; ++j) {
      for (int k = j; k < d; ++k) {
        upper[j][k] = ((j == k ? 1.0F : 0.0F) - dot(lower[k], upper[j])) / lower[k][k];
      }
    }
    return upper;
  }
};

}  // namespace svpf::detail
