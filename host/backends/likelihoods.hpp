#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/backends/stopwatch.hpp"
#include "kernels/filters/grid.hpp"

namespace svpf::detail {

/// A source of likelihoods. It takes many values of theta through a stretch of data, each with a
/// small filter of its own, and keeps each filter's law of the state. Every call waits.
class Likelihoods : public Stopwatch {
 public:
  /// The log-likelihoods of `samples`, from the initial law. Given the datum `after` which they
  /// follow, the filters go on from where the last call left them.
  virtual std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                        std::span<const Sample> samples,
                                        std::optional<Datum<float>> after) = 0;
  /// Forward and backward: every step of the first theta, then of the next. It overwrites the
  /// filters of `integrate`.
  virtual std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                                    std::span<const Sample> samples) = 0;

  /// The filters' laws where the back end keeps them, for its cloud to `scatter`.
  [[nodiscard]] virtual const Grid* resident() const = 0;
  [[nodiscard]] virtual std::vector<Grid> save() const = 0;
  virtual void load(std::span<const Grid> grids) = 0;
};

/// One whose grids are in the host's memory.
class HostLikelihoods : public Likelihoods {
 public:
  [[nodiscard]] const Grid* resident() const final { return grids_.data(); }
  [[nodiscard]] std::vector<Grid> save() const final { return grids_; }
  void load(std::span<const Grid> grids) final { grids_.assign(grids.begin(), grids.end()); }

 protected:
  std::vector<Grid> grids_;
};

/// All the memory is where the kernels run.
inline Stretch stretch_of(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                          const std::optional<Datum<float>>& after, Grid* grids,
                          double* log_likelihoods) {
  return {.thetas = thetas.data(),
          .grids = grids,
          .log_likelihoods = log_likelihoods,
          .filters = static_cast<int>(thetas.size()),
          .samples = samples.data(),
          .steps = static_cast<int>(samples.size()),
          .restart = !after,
          .previous = after.value_or(Datum<float>())};
}

}  // namespace svpf::detail
