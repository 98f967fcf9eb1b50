#pragma once

#include <vector>

#include "svpf/model.hpp"

namespace example {

/// A phone on a random walk through a town. Outdoors it measures the power of three masts, which
/// maps give for each place. Indoors it has no signal.
struct Phone {
  static constexpr const char* name = "phone";
  static constexpr int states = 2;  ///< metres east and north
  static constexpr int kMasts = 3;
  static constexpr svpf::Takes takes{.observations = kMasts};
  static constexpr std::array<svpf::Parameter, 0> parameters{};

  static constexpr int kCells = 100;  ///< along each side of a map
  static constexpr float kCell = 2;   ///< metres
  static constexpr float kMiddle = kCells * kCell / 2;
  static constexpr float kRange = 35;       ///< the sd of the phone's place about the middle
  static constexpr float kStep = 3;         ///< and of its move
  static constexpr float kNoise = 1;        ///< and of a reading, in dB
  static constexpr float kNoSignal = -200;  ///< in the maps and in the readings

  svpf::Table table;  ///< a map in dBm for each mast, row by row from the south-west

  template <class Real>
  using State = std::array<Real, states>;

  template <class Real>
  SVPF_HD State<Real> initial(const svpf::Values<Real>& /*p*/, const State<Real>& z) const {
    return {kMiddle + kRange * z[0], kMiddle + kRange * z[1]};
  }

  template <class Real>
  SVPF_HD State<Real> propagate(const State<Real>& x, const svpf::Values<Real>& /*p*/,
                                const State<Real>& z) const {
    const float kept = svpf::sqrt(1 - svpf::square(kStep / kRange));
    return {kMiddle + kept * (x[0] - kMiddle) + kStep * z[0],
            kMiddle + kept * (x[1] - kMiddle) + kStep * z[1]};
  }

  template <class Real>
  SVPF_HD Real log_observation(const std::array<svpf::Observed<Real>, kMasts>& y,
                               const State<Real>& x, const svpf::Values<Real>& /*p*/) const {
    // No signal lies so far from any power that it can only match itself.
    Real sum = 0.0F;
    SVPF_UNROLL
    for (int k = 0; k < kMasts; ++k) {
      const Real fit = svpf::log_density(svpf::Normal<Real>{power(k, x), +kNoise}, y[k].y);
      const Real certain = fit - svpf::log_density(svpf::Normal<Real>{0.0F, +kNoise}, Real(0.0F));
      if (y[k].seen) {
        sum = sum + svpf::select(y[k].y > Real(+kNoSignal), fit, certain);
      }
    }
    return sum;
  }

  std::array<double, kMasts> draw_observation(const State<double>& x,
                                              const svpf::Values<double>& /*p*/,
                                              svpf::Random& random) const {
    std::array<double, kMasts> y{};
    for (int k = 0; k < kMasts; ++k) {
      y[k] = power(k, x) > kNoSignal ? power(k, x) + kNoise * random.normal() : kNoSignal;
    }
    return y;
  }

  /// Off the map, it is that at the edge.
  template <class Real>
  SVPF_HD Real power(int mast, const State<Real>& x) const {
    const auto cell = [](Real metres) {
      return fmin(fmax(floor(metres / kCell), Real(0.0F)), Real(kCells - 1.0F));
    };
    constexpr float kRow = kCells;
    return table[(static_cast<float>(mast) * kRow + cell(x[1])) * kRow + cell(x[0])];
  }
};

/// Made-up maps of a street grid. The power falls with the distance, and with the walls on the way.
struct Town {
  static constexpr std::array<std::array<double, 2>, Phone::kMasts> kSites{
      {{40, 40}, {160, 80}, {80, 160}}};

  std::vector<float> maps;

  static bool indoors(double east, double north) {
    return std::abs(std::fmod(east, 40) - 20) < 12 && std::abs(std::fmod(north, 40) - 20) < 12;
  }

  Town() {
    for (const auto& [mast_east, mast_north] : kSites) {
      for (int k = 0; k < Phone::kCells * Phone::kCells; ++k) {
        const int row = k / Phone::kCells;
        const double east = (k % Phone::kCells + 0.5) * Phone::kCell;
        const double north = (row + 0.5) * Phone::kCell;
        const double distance = std::hypot(east - mast_east, north - mast_north);
        double power = -20 - 30 * std::log10(1 + distance);
        for (int step = 0; step < 100; ++step) {
          const bool blocked = indoors(std::lerp(mast_east, east, step / 100.0),
                                       std::lerp(mast_north, north, step / 100.0));
          power -= blocked ? 0.3 * distance / 100 : 0;
        }
        maps.push_back(indoors(east, north) ? Phone::kNoSignal : static_cast<float>(power));
      }
    }
  }

  /// It refers to the town.
  [[nodiscard]] Phone model() const { return {{maps.data(), maps.size()}}; }
};

}  // namespace example
