#pragma once

#include "kernels/paths/future.hpp"
#include "kernels/simd/normals.hpp"

namespace svpf::detail::SVPF_ISA {

/// As `CpuKernels::future`.
template <class Real>
[[gnu::flatten]] void carry_future(const FutureWork& work, std::uint32_t first,
                                   std::uint32_t count) {
  if (work.kind != FutureWork::draw) {
    for (std::uint32_t i = first; i < first + count; i += Real::width) {
      const FuturePath<Real> path(work, i);
      work.kind == FutureWork::depart ? path.depart() : path.walk();
    }
    return;
  }
  const Normals normals(work.stream);
  alignas(64) std::array<std::array<float, kTile>, kFutureNormals> drawn{};
  for (int t = 0; t < work.periods; ++t) {
    for (std::uint32_t tile = first; tile < first + count; tile += kTile) {
      for (int k = 0; k < kFutureNormals; ++k) {
        if (work.needs(k)) {
          normals.fill(work.first_path + tile, kTile, work.draw_of(t, k), drawn[k].data());
        }
      }
      for (std::uint32_t i = 0; i < kTile; i += Real::width) {
        typename FuturePath<Real>::Normals z;
        for (int k = 0; k < kFutureNormals; ++k) {
          z[k] = Lanes<Real>::load(&drawn[k][i]);
        }
        FuturePath<Real>(work, tile + i).draw(t, z);
      }
    }
  }
}

}  // namespace svpf::detail::SVPF_ISA
