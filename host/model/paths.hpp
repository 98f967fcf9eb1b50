// Simulated paths of any model.
#pragma once

#include <random>
#include <span>

#include "host/model/binding.hpp"

namespace svpf::detail {

/// Where a path stands: its state, its last observations and its parameters.
struct Path {
  PlainState x{};
  Datum<double> last;
  Values<double> p;
  double variance = 0;  ///< of the last observation given the state, if that is a law
};

/// Observations come from the model's law, its `draw_observation`, its `noise`, or else its
/// density.
class PathSimulator : private Random {
 public:
  /// Throws InputError for a model whose observations cannot be drawn.
  PathSimulator(const Binding& model, const Stream& stream);

  /// Whether each draw has to integrate the density, which takes a hundred times as long.
  [[nodiscard]] bool integrates() const {
    return !model_.has_law && !model_.draws && !model_.has_noise;
  }

  /// A path in the initial law, before its first observation.
  Path start(const Values<double>& p);
  /// Moves the path on by one period.
  void step(Path& path, std::span<const double> inputs);

 private:
  double normal() override { return normal_(random_); }
  double uniform() override { return std::uniform_real_distribution<>()(random_); }
  std::span<const double> normals(int count);
  double from_noise(const Path& path);
  double from_density(const Path& path, Datum<double> now);

  const Binding& model_;
  PlainNormals z_{};
  std::mt19937_64 random_;
  std::normal_distribution<> normal_;
};

}  // namespace svpf::detail
