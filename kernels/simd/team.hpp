// How a thread's vector units run the small filters.
#pragma once

#include <algorithm>
#include <functional>

#include "kernels/likelihood/bank.hpp"
#include "kernels/simd/normals.hpp"

namespace svpf::detail::SVPF_ISA {

/// `count` registers side by side. See `Quadrature`.
template <int count>
struct PackTeam {
  using Real = Pack<count>;
  static constexpr int width = Real::width;

  static int first() { return 0; }
  static int stride() { return width; }
  static Real index(int base) {
    return Real::of([](int r) { return hn::Iota(kFloats, r * kWidth); }) + static_cast<float>(base);
  }
  static Real load(const float* from) { return Lanes<Real>::load(from); }
  static void store(float* to, const Real& value) { Lanes<Real>::store(to, value); }
  static void sync() {}
  static bool leads() { return true; }
  static float min(const Real& a) { return -max(-a); }
  static float max(const Real& a) {
    const Batch all =
        Lanes<Real>::fold(-kInfinity, a, [](const Batch& x, const Batch& y) { return fmax(x, y); });
    return hn::GetLane(hn::MaxOfLanes(kFloats, all.v[0]));
  }
  static float sum(const Real& a) {
    const Batch all = Lanes<Real>::fold(0.0F, a, std::plus<>());
    return hn::GetLane(hn::SumOfLanes(kFloats, all.v[0]));
  }
  static float lowest(const Real& rising) { return hn::GetLane(rising.v[0]); }
  static float highest(const Real& rising) {
    return hn::GetLane(hn::Reverse(kFloats, rising.v[count - 1]));
  }
};

/// A node's work is one long chain of dependent instructions, so a grid takes 16 at a time.
using GridTeam = PackTeam<16 / kWidth>;

/// See `BankFilter`.
struct BatchTeam : PackTeam<1> {
  template <class Visit>
  static void for_each(std::uint32_t count, const Visit& visit) {
    for (std::uint32_t i = 0; i < count; i += width) {
      visit(i);
    }
  }

  static void normals(const Stream& stream, std::uint32_t first, std::uint32_t count,
                      std::uint32_t draw, float* out) {
    fill_normals(stream, first, count, draw, out);
  }

  /// Each parent signs the place of its first child, and later ones overwrite the childless.
  static void find_parents(const float* weights, std::uint32_t count, const Offspring& offspring,
                           std::uint32_t* parents) {
    std::fill_n(parents, count, 0);
    std::uint32_t cumulative = 0;
    for (std::uint32_t i = 1; i < count; ++i) {
      cumulative += offspring.share(weights[i - 1]);
      parents[offspring.children(cumulative)] = i;
    }
    std::uint32_t parent = 0;
    for (std::uint32_t child = 0; child < count; ++child) {
      parent = std::max(parent, parents[child]);
      parents[child] = parent;
    }
  }

  static Batch gather(const float* from, const std::uint32_t* indices) {
    return Lanes<Batch>::gather(from, Lanes<Batch>::load_words(indices));
  }
};

/// See `Gaussian`. Lanes beyond the last filter repeat it.
struct BatchLanes {
  using Real = Pack<2>;
  static constexpr int sharers = 1;
  int first;
  int filters;

  static constexpr int rank() { return 0; }
  static Real sum(const Real& value) { return value; }
  static Real max(const Real& value) { return value; }

  template <class Read>
  [[nodiscard]] Real gather(const Read& read) const {
    std::array<float, Real::width> lanes{};
    for (int k = 0; k < Real::width; ++k) {
      lanes[k] = read(first + k < filters ? first + k : filters - 1);
    }
    return Lanes<Real>::load(lanes.data());
  }
  template <class Write>
  void scatter(const Real& value, const Write& write) const {
    std::array<float, Real::width> lanes{};
    Lanes<Real>::store(lanes.data(), value);
    for (int k = 0; k < Real::width && first + k < filters; ++k) {
      write(first + k, lanes[k]);
    }
  }
};

}  // namespace svpf::detail::SVPF_ISA
