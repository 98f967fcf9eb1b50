#pragma once

#include <random>
#include <vector>

#include "svpf/model.hpp"

namespace example {

/// Track-before-detect. A faint spot wanders through a film whose pixels have standard normal
/// noise. The film is the model's table, and an observation is the number of a frame.
struct DimTarget {
  static constexpr const char* name = "dim-target";
  static constexpr int states = 2;  ///< the column and the row, in pixels
  static constexpr std::array<svpf::Parameter, 0> parameters{};

  static constexpr float kPeak = 2.2F;
  static constexpr float kBlur = 0.7F;  ///< the spot's sd
  static constexpr float kStep = 0.6F;  ///< the sd of a frame's move
  static constexpr int kReach = 2;      ///< in pixels, beyond which the spot is too faint to count

  svpf::Table table;
  int side = 0;  ///< of a frame

  template <class Real>
  using State = std::array<Real, states>;

  /// The target stays about the middle, with this sd.
  [[nodiscard]] SVPF_HD float range() const { return static_cast<float>(side) / 6; }
  [[nodiscard]] SVPF_HD float middle() const { return static_cast<float>(side - 1) / 2; }

  template <class Real>
  SVPF_HD State<Real> initial(const svpf::Values<Real>& /*p*/, const State<Real>& z) const {
    return {middle() + range() * z[0], middle() + range() * z[1]};
  }

  template <class Real>
  SVPF_HD State<Real> propagate(const State<Real>& x, const svpf::Values<Real>& /*p*/,
                                const State<Real>& z) const {
    const float kept = svpf::sqrt(1 - svpf::square(kStep / range()));
    return {middle() + kept * (x[0] - middle()) + kStep * z[0],
            middle() + kept * (x[1] - middle()) + kStep * z[1]};
  }

  /// Against a frame of noise alone, so that only the pixels near the spot count.
  template <class Real>
  SVPF_HD Real log_observation(Real frame, const State<Real>& x,
                               const svpf::Values<Real>& /*p*/) const {
    const auto width = static_cast<float>(side);
    Real sum = 0.0F;
    for (int down = -kReach; down <= kReach; ++down) {
      for (int across = -kReach; across <= kReach; ++across) {
        const Real column = floor(x[0] + 0.5F) + static_cast<float>(across);
        const Real row = floor(x[1] + 0.5F) + static_cast<float>(down);
        const Real light = spot(column - x[0], row - x[1]);
        const Real pixel = table[(frame * width + row) * width + column];
        const auto inside = fmax(abs(column - middle()), abs(row - middle())) < width / 2;
        sum = sum + svpf::select(inside, light * (pixel - 0.5F * light), Real(0.0F));
      }
    }
    return sum;
  }

  template <class Real>
  static SVPF_HD Real spot(Real dx, Real dy) {
    return kPeak * exp((dx * dx + dy * dy) * (-0.5F / (kBlur * kBlur)));
  }
};

/// A simulated film, with the target's true path.
struct Film {
  int side;
  std::vector<float> pixels;
  std::vector<std::vector<double>> path{{}, {}};
  std::vector<double> frames;

  Film(int width, int length, std::uint64_t seed) : side(width) {
    std::mt19937_64 random(seed);
    std::normal_distribution<> normal;
    const DimTarget target{{}, side};
    DimTarget::State<double> x = target.initial<double>({}, {normal(random), normal(random)});
    for (int frame = 0; frame < length; ++frame) {
      x = target.propagate<double>(x, {}, {normal(random), normal(random)});
      path[0].push_back(x[0]);
      path[1].push_back(x[1]);
      frames.push_back(frame);
      for (int k = 0; k < side * side; ++k) {
        const int row = k / side;
        const double light = DimTarget::spot(k % side - x[0], row - x[1]);
        pixels.push_back(static_cast<float>(light + normal(random)));
      }
    }
  }

  /// It refers to the film.
  [[nodiscard]] DimTarget model() const { return {{pixels.data(), pixels.size()}, side}; }

  [[nodiscard]] const float* frame(int number) const {
    return &pixels.at(static_cast<std::size_t>(number) * side * side);
  }
};

}  // namespace example
