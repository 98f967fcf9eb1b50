// What a back end is given, to simulate the coming periods of a model that `Walks`.
//
// A path's random numbers do not depend on its state. So they are drawn apart from the walk, and
// one table of them serves the forecasts of many rows.
#pragma once

#include "kernels/numbers/random.hpp"
#include "kernels/paths/origin.hpp"

namespace svpf::detail {

/// A period's row of the table: eps, the move's normals, and any measure over the volatility. A law
/// of the observation takes eps as its first normal, and its others follow the move's.
struct Shocks {
  enum Column { eps, normals };
  /// The normals behind eps and the measure. Those of the states are numbered after them.
  enum Draw { size, radius, side, measure, draws };
};

/// The columns of the paths: the sum of the returns so far and of their variances; the last
/// period's return and states; and then the next period's states. For a model that
/// `ForecastsByDraws`, the variance is of the last period alone, and the last
/// return comes again at the end, without its scale.
struct Walkers {
  enum Column { sum, variance, y, states };
};

/// The law of a future measure, given that period's shock. It is a regression of one `excess` on
/// the other, with normal errors.
struct MeasureLaw {
  bool present = false;
  float level = 0;
  float slope = 0;
  float spread = 0;

  /// Of a size over its mean. It is winsorised, so that one wild day cannot set the regression.
  template <class Real>
  static SVPF_HD Real excess(const Real& ratio) {
    return fmin(ratio, Real(3.0F)) - 1.0F;
  }

  /// The measure over its mean, for a shock of that `ratio` and the normal `z`.
  template <class Real>
  [[nodiscard]] SVPF_HD Real draw(const Real& ratio, const Real& z) const {
    return 1.0F + fmin(fmax(level + slope * excess(ratio) + spread * z, Real(-0.999F)), Real(2.0F));
  }
};

/// The step that the paths start from. An origin's state k is moved to `shift + factor x` first.
struct Departure {
  Datum<float> last{};
  std::array<float, kMaxStates> shift{};
  std::array<float, kMaxStates> factor{1, 1, 1, 1, 1, 1, 1, 1};
};
static_assert(kMaxStates == 8);

inline constexpr int kWalkPeriods = 32;  ///< the most in one pass

/// The table of shocks. Period 0 is the departure, which has only normals.
struct ShockTable {
  float* memory;
  int first_period;
  int periods;
  int normals;
  bool measured;

  bool operator==(const ShockTable&) const = default;
  [[nodiscard]] SVPF_HD int columns() const {
    return Shocks::normals + normals + (measured ? 1 : 0);
  }
  [[nodiscard]] SVPF_HD int measure() const { return Shocks::normals + normals; }
  /// All of a tile's numbers lie together, in the order in which a walk reads them.
  [[nodiscard]] SVPF_HD float* at(std::uint32_t path, int period, int column) const {
    const std::size_t row = std::size_t{path / kTile} * periods + (period - first_period);
    return memory + (row * columns() + column) * kTile + path % kTile;
  }
  static SVPF_HD std::uint32_t draw_of(int period, int normal) {
    constexpr int kEach = Shocks::draws + kMaxStates;
    return static_cast<std::uint32_t>(period * kEach + normal % kEach + (normal / kEach << 24));
  }
};

/// What all the work on a set of paths shares. Path i starts from origin i modulo their number.
struct PathSet {
  const float* origins;  ///< a column after another
  float* walkers;
  ShockTable shocks;
  std::uint32_t origin_count;  ///< a whole number of tiles, as the next two are
  std::uint32_t paths;
  std::uint32_t first_path;  ///< names the random numbers

  [[nodiscard]] SVPF_HD const float* origin(std::uint32_t path, int column) const {
    return origins + static_cast<std::size_t>(column) * origin_count + path % origin_count;
  }
  [[nodiscard]] SVPF_HD float* walker(std::uint32_t path, int column) const {
    return walkers + static_cast<std::size_t>(column) * paths + path;
  }
};

/// A request to fill the table.
struct DrawWork : PathSet {
  Stream stream;
  MeasureLaw measures;
  bool heavy_tails;
  bool has_normals;    ///< the states' are there already
  const float* given;  ///< if not null, eps for each period from 1 on, path after path

  [[nodiscard]] SVPF_HD bool needs(int draw) const {
    return draw == Shocks::measure ? measures.present
                                   : given == nullptr && (heavy_tails || draw != Shocks::radius);
  }
};

/// A request to take the paths through some periods, or to the first one if there are none.
struct WalkWork : PathSet {
  Departure departure;
  int first_period;
  int periods;
  std::array<float, kWalkPeriods> scales;
};

}  // namespace svpf::detail
