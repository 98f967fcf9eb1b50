#pragma once

#include <cmath>
#include <random>
#include <vector>

#include "svpf/filter.hpp"
#include "terrain.hpp"

namespace example {

/// A made-up landscape, and a flight across it from a start known to within 300 m.
struct Flight {
  static constexpr int kSide = 256;
  static constexpr double kAltimeterSd = 8;

  std::vector<float> heights;
  Terrain model;
  std::vector<svpf::Observation> readings;
  Terrain::State<double> position{};  ///< the truth, at the end

  explicit Flight(int steps) {
    for (int row = 0; row < kSide; ++row) {
      for (int column = 0; column < kSide; ++column) {
        const double hills = 120 * std::sin(0.09 * column + 2 * std::sin(0.05 * row));
        const double ridges = 60 * std::sin(0.21 * row + 1.5 * std::cos(0.13 * column));
        heights.push_back(static_cast<float>(400 + hills + ridges));
      }
    }
    model = {{heights.data(), heights.size()},
             kSide,
             kSide,
             50,
             {1500, 2000, 70, 50},
             {300, 300, 3, 3},
             0.4F};

    std::mt19937_64 random(2);
    std::normal_distribution<> normal;
    const auto noise = [&] {
      return Terrain::State<double>{normal(random), normal(random), normal(random), normal(random)};
    };
    position = model.initial({}, noise());
    for (int t = 0; t < steps; ++t) {
      position = model.propagate(position, {}, noise());
      const double ground = model.height(position[Terrain::east], position[Terrain::north]);
      readings.push_back({ground + kAltimeterSd * normal(random), ""});
    }
  }

  Flight(const Flight&) = delete;  // The model points into `heights`.
  Flight& operator=(const Flight&) = delete;
};

}  // namespace example
