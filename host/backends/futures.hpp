// Paths of the coming periods, on a back end. kernels/paths/future_work.hpp has the plan.
#pragma once

#include <span>
#include <vector>

#include "host/backends/profile.hpp"
#include "host/model/units.hpp"

namespace svpf::detail {

/// Draws from a cloud, each with its states and then its parameters, in the user's units.
using Particles = std::vector<std::vector<double>>;

/// A draw, for paths in those units. Throws InputError if the model's noise is no law there.
Origin origin_of(const Binding& model, std::span<const double> draw, const Units& units);

/// The normals of a period in the table of shocks, besides eps.
inline int walk_normals(const Binding& model) {
  return model.normals + (model.by_draws ? model.reading_normals - 1 : 0);
}

/// For a model that `walks`.
class Futures : public Stopwatch {
 public:
  /// There must be a whole number of tiles of each. `first_path` names their random numbers. From
  /// here on, every number is in those `units`.
  virtual void set_origins(const Particles& origins, const Units& units, std::uint32_t paths,
                           std::uint32_t first_path) = 0;

  /// Replaces the table of shocks. Any `eps` are those of each period from 1 on, path after path.
  virtual void draw(const Stream& stream, const MeasureLaw& measures, int first_period, int periods,
                    std::span<const float> eps) = 0;
  /// These two need their periods in the table.
  virtual void depart(const Departure& departure) = 0;
  virtual void walk(int first_period, std::span<const double> scales) = 0;
  /// So many columns of the `Walkers`, from `first` on. They last until the next call.
  virtual std::span<const float> read(int first, int columns) = 0;
};

/// What the cpu and cuda back ends share: all but their memory, and how a work is run.
class KernelFutures : public Futures {
 public:
  explicit KernelFutures(Model model) : model_(std::move(model)) {}

  void set_origins(const Particles& origins, const Units& units, std::uint32_t paths,
                   std::uint32_t first_path) final;
  void draw(const Stream& stream, const MeasureLaw& measures, int first_period, int periods,
            std::span<const float> eps) final;
  void depart(const Departure& departure) final;
  void walk(int first_period, std::span<const double> scales) final;
  std::span<const float> read(int first, int columns) final;

 protected:
  enum Buffer { kOrigins, kShocks, kWalkers, kGiven, kBuffers };

  /// What a buffer held is lost if it must grow.
  virtual float* reserve(Buffer buffer, std::size_t floats) = 0;
  virtual void send(float* to, std::span<const float> from) = 0;
  virtual std::span<const float> fetch(const float* from, std::size_t floats) = 0;
  /// Calls `work` with each number below `count`, on the host's threads.
  virtual void share_out(std::size_t count, const std::function<void(std::size_t)>& work) = 0;
  virtual void run(const DrawWork& work) = 0;
  virtual void run(const WalkWork& work) = 0;

 private:
  Model model_;
  DrawWork drawn_{};  ///< the last, with any later origins
};

/// The mean of |eps|, without its skew.
double kappa_of(const Noise& noise);

}  // namespace svpf::detail
