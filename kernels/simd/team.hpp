// How a thread's vector units run the small filters.
#pragma once

#include <algorithm>

#include "kernels/filters/bank.hpp"
#include "kernels/simd/normals.hpp"

namespace svpf::detail::SVPF_ISA {

/// See `Quadrature` and `SmallFilter`.
struct BatchTeam {
  using Real = Batch;
  static constexpr int width = kWidth;

  static Batch index(int base) {
    return Batch::of([](int /*only*/) { return hn::Iota(kFloats, 0); }) + static_cast<float>(base);
  }
  static Batch load(const float* from) { return Lanes<Batch>::load(from); }
  static void store(float* to, const Batch& value) { Lanes<Batch>::store(to, value); }
  static void sync() {}
  static bool leads() { return true; }
  static float min(Batch a) { return hn::GetLane(hn::MinOfLanes(kFloats, a.v[0])); }
  static float max(Batch a) { return hn::GetLane(hn::MaxOfLanes(kFloats, a.v[0])); }
  static float sum(Batch a) { return hn::GetLane(hn::SumOfLanes(kFloats, a.v[0])); }
  static float lowest(Batch rising) { return hn::GetLane(rising.v[0]); }
  static float highest(Batch rising) { return hn::GetLane(hn::Reverse(kFloats, rising.v[0])); }

  static void normals(const Stream& stream, std::uint32_t first, std::uint32_t count,
                      std::uint32_t draw, float* out) {
    Normals(stream).fill(first, count, draw, out);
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
struct BatchCrew {
  using Real = Pack<2>;
  int first;
  int filters;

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
