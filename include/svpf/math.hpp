// What a model may do with its number type, Real: a float on the GPU, a SIMD batch on `cpu` and a
// double on `reference`. All three have + - * /, comparisons, `select` and the functions below,
// which are called unqualified.
#pragma once

#include <cmath>
#include <limits>
#include <type_traits>

#if defined(__CUDACC__)
#define SVPF_HD __host__ __device__ __forceinline__
#else
#define SVPF_HD inline
#endif

// Loops over a particle's coordinates must unroll, or the coordinates leave the registers.
#if defined(__CUDA_ARCH__)
#define SVPF_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__) || defined(__clang__)
#define SVPF_UNROLL
#else
#define SVPF_UNROLL _Pragma("GCC unroll 64")
#endif

namespace svpf {

using std::abs;
using std::exp;
using std::floor;
using std::fmax;
using std::fmin;
using std::log;
using std::sqrt;

inline constexpr float kInfinity = std::numeric_limits<float>::infinity();
inline constexpr double kHalfLogTwoPi = 0.91893853320467274;

/// `condition ? yes : no`, for a condition that may differ between SIMD lanes.
template <class Mask, class Real>
SVPF_HD Real select(const Mask& condition, const Real& yes, const Real& no) {
  if constexpr (std::is_same_v<Mask, bool>) {
    return condition ? yes : no;
  } else if constexpr (requires { Real::choose(condition, yes, no); }) {
    return Real::choose(condition, yes, no);
  } else {
    return condition.choose(yes, no);
  }
}

template <class Real>
SVPF_HD Real square(const Real& x) {
  return x * x;
}

}  // namespace svpf
