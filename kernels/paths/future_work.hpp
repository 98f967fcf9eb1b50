// What a back end is given, to simulate the coming periods of a model with `dynamics` and `noise`.
//
// Given its shocks, a path's log-variance is linear. So they are drawn apart from the walk, and one
// table of them serves the forecasts of many rows.
#pragma once

#include "kernels/numbers/random.hpp"

namespace svpf::detail {

/// The columns of a table of origins. Path i starts from origin i modulo their number.
struct Origins {
  enum Column {
    x,
    fast,
    mu,
    fading,  ///< 1 - phi
    phi_fast,
    pull,  ///< sigma rho
    pull_fast,
    own,  ///< sigma sqrt(1 - rho^2)
    own_fast,
    nu,
    left,  ///< eps is a symmetric noise's size times one of these, less the offset
    right,
    offset,
    left_below,  ///< it is `left` if a normal is below this
    mean,
    per_kappa,
    gain,
    gain_fast,
    discount,
    columns
  };
};

/// The columns of a period's shocks: eps, and all that moves each factor after it.
struct Shocks {
  enum Column { eps, slow, fast, columns };
};

/// The columns of the paths. `x`, `fast` and `y` are of the last period, `sum` is of the returns so
/// far, and `variance` is of their variances.
struct Walkers {
  enum Column { sum, variance, y, x, fast, next_x, next_fast, columns };
};

/// How `Sv2x`'s g of a future measure follows from its g of |eps|, and a normal.
struct MeasureLaw {
  bool present = false;
  float level = 0;
  float slope = 0;
  float spread = 0;
};

/// Moves an origin's states to where the cloud now stands, and gives that step's data.
struct Departure {
  std::array<float, 2> shift{0, 0};
  std::array<float, 2> stretch{1, 1};
  bool seen = false;
  float y = 0;
  float measure = 0;
};

inline constexpr int kFutureNormals = 6;  ///< of a path in a period
inline constexpr int kWalkPeriods = 32;   ///< the most in one pass

struct FutureWork {
  enum Kind { draw, depart, walk };

  Kind kind;
  const float* origins;
  float* shocks;  ///< of this work's first period
  float* walkers;
  std::uint32_t origin_count;  ///< a whole number of tiles, as the next two are
  std::uint32_t paths;
  std::uint32_t first_path;  ///< names the random numbers
  bool tamed;
  bool heavy_tails;
  bool two_factors;
  int first_period;  ///< 0 is the departure, whose shocks are only the factors' own noise
  int periods;

  Stream stream;
  MeasureLaw measures;
  bool given;  ///< the table holds eps already
  Departure departure;
  std::array<float, kWalkPeriods> scales;

  /// A normal that is not needed may be left at 0.
  [[nodiscard]] SVPF_HD bool needs(int normal) const {
    return !((normal == 1 && (given || !heavy_tails)) || (normal == 2 && given) ||
             (normal == 4 && !two_factors) || (normal == 5 && !measures.present));
  }
  [[nodiscard]] SVPF_HD std::uint32_t draw_of(int period, int normal) const {
    return static_cast<std::uint32_t>((first_period + period) * kFutureNormals + normal);
  }
};

}  // namespace svpf::detail
