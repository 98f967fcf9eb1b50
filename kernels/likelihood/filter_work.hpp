// The requests to the small filters that give each theta its likelihood.
#pragma once

#include "kernels/cloud/sweep.hpp"
#include "kernels/likelihood/bank_work.hpp"
#include "kernels/likelihood/grid.hpp"
#include "kernels/likelihood/normal_law.hpp"
#include "kernels/model/transform.hpp"

namespace svpf::detail {

/// The smoothed distribution of x at one theta and one time.
struct Shape {
  float origin;                 ///< infinite if the likelihood has vanished
  std::array<float, 4> powers;  ///< the means of (x - origin)^k
  float gain;                   ///< scratch: the step's log-likelihood
};

struct Sample {
  Datum<float> datum;
  float depth;  ///< how far the grid follows the tails at this step, in nats below the mode
};

/// The filters' laws of the state. A model's filters keep one kind, and the others are null.
struct Laws {
  Grid* grids = nullptr;
  NormalLaw<float>* normals = nullptr;
  float* particles = nullptr;  ///< equally weighted
  int states = 0;
  std::uint32_t size = 0;  ///< the particles of one filter, a whole number of tiles
  int regimes = 1;  ///< A filter has a grid for each, on the same nodes. Their masses add up to 1.
  Warp warp{};

  [[nodiscard]] SVPF_HD float* column(std::size_t filter, int state) const {
    return particles + (filter * states + state) * size;
  }
};

/// A request to carry a set of filters over a stretch of observations.
struct FilterWork {
  const Theta<float>* thetas;
  Laws laws;
  double* log_likelihoods;  ///< of this stretch alone
  int filters;
  const Sample* samples;
  int steps;
  bool restart;           ///< begin from the initial law
  Datum<float> previous;  ///< before the first sample; nothing seen if it restarts
  /// The steps that this call takes, so that a long stretch can take several. The default is all.
  int begin = 0;
  int end = INT32_MAX;
  BankWork bank{};

  /// When smoothing, each filter has a law for every step.
  [[nodiscard]] SVPF_HD std::size_t first_step_of(int filter) const {
    return static_cast<std::size_t>(filter) * steps;
  }

  [[nodiscard]] SVPF_HD Datum<float> before(int t) const {
    return t > 0 ? samples[t - 1].datum : previous;
  }
};

/// Where the grids' smoothers put a stretch's shapes, and how the stretch joins those around it.
/// The grids here are one for each filter.
struct Segment {
  Shape* shapes;
  const Grid* entries = nullptr;  ///< the filtered laws before the stretch, unless it restarts
  Grid* messages = nullptr;       ///< each stretch leaves these for the one before it
  bool last = true;  ///< otherwise a later stretch has left messages, and its samples follow
};

/// A request to draw an equally weighted cloud from the filters' laws.
struct Scatter {
  const Theta<float>* thetas;  ///< as particles carry them
  Laws laws;
  const std::uint32_t* starts;  ///< filter k fills particles starts[k] to starts[k + 1]
  int states;
  int parameters;
  Stream stream;

  /// The uniform that shifts the evenly spaced children of grid `k` over its nodes.
  [[nodiscard]] SVPF_HD float offset(int k) const {
    return static_cast<float>(stream.word(k) >> 8) * 0x1p-24F;
  }

  /// Which particle of filter `k` gives particle i its state.
  [[nodiscard]] SVPF_HD std::uint32_t donor(int k, std::uint32_t i) const {
    const std::uint64_t position =
        std::uint64_t{i - starts[k]} * laws.size + stream.word(k) % laws.size;
    return static_cast<std::uint32_t>(position / (starts[k + 1] - starts[k]));
  }

  /// Gives particle i its state from filter `k`, which keeps particles or a normal law.
  SVPF_HD void draw_state(int k, std::uint32_t i, Columns cloud) const {
    if (laws.size > 0) {
      for (int j = 0; j < laws.states; ++j) {
        cloud[j][i] = laws.column(k, j)[donor(k, i)];
      }
      return;
    }
    std::array<float, 2> z{};
    for (std::uint32_t j = 0; j < 2; ++j) {
      const Block words = stream.block(i / kTile * kLanes + i % kLanes, kNormalDraw + j);
      const std::uint32_t place = i % kTile / kLanes;
      std::array<float, 2> pair{};
      box_muller(word_in(words, place % 2), word_in(words, place % 2 + 2), pair[0], pair[1]);
      z[j] = place < 2 ? pair[0] : pair[1];
    }
    shape(k, z.data(), &z[1], 1);
    cloud[0][i] = z[0];
    cloud[1][i] = z[1];
  }

  /// Turns `count` pairs of standard normals into draws from the normal law of filter `k`.
  SVPF_HD void shape(int k, float* x, float* b, std::size_t count) const {
    const NormalPair<float> law = laws.normals[k].now;
    const float sd = sqrt(law.xx);
    const float slope = law.xb / sd;
    const float rest = sqrt(fmax(law.bb - slope * slope, 0.0F));
    for (std::size_t i = 0; i < count; ++i) {
      b[i] = law.b + slope * x[i] + rest * b[i];
      x[i] = law.x + sd * x[i];
    }
  }
  static constexpr std::uint32_t kNormalDraw = 2;
};

}  // namespace svpf::detail
