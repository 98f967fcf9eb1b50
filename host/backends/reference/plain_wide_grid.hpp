#pragma once

#include "host/model/binding.hpp"
#include "host/model/weights.hpp"

namespace svpf::detail {

/// The quadrature filter of a model whose moves are mixtures, at one theta, in double.
class PlainWideGrid {
 public:
  /// Starts from the initial law.
  PlainWideGrid(const Binding& model, const Values<double>& p);

  /// One step, following the tails `depth` nats down. Returns log p(y | the past).
  double update(const Datum<double>& previous, const Datum<double>& now, double depth);
  /// Of the continuous state, or of the regime.
  [[nodiscard]] Cumulants state(int which) const;

  /// There is a grid for each regime.
  void save(std::span<Grid> grids) const;
  void load(std::span<const Grid> grids);

 private:
  /// One part of one node's move.
  struct Source {
    double log_mass;
    double mean;
    double sd;
    double jump;
    int regime;
  };

  [[nodiscard]] PlainState node(std::size_t i) const;
  [[nodiscard]] double landing(double x) const;
  [[nodiscard]] double width_of(double x, double sd) const;
  [[nodiscard]] double step_at(double x, const Datum<double>& previous,
                               const Datum<double>& now) const;
  [[nodiscard]] std::vector<Source> sources(const Datum<double>& previous, const Datum<double>& now,
                                            double depth) const;
  void cover(double low, double high, double step);
  void spread(const Source& source, double least_width, std::vector<double>& masses) const;
  double correct(const std::vector<double>& masses, const Datum<double>& previous,
                 const Datum<double>& now);

  const Binding& model_;
  Values<double> p_;
  double first_ = 0;
  double step_ = 0;
  std::size_t size_ = 0;
  std::vector<double> log_mass_;  ///< regime after regime
};

}  // namespace svpf::detail
