#pragma once

#include "host/io/output/chart.hpp"
#include "host/io/output/run_summary.hpp"

namespace svpf::detail {

/// Gathers a run's steps, and draws them on one page.
class Report {
 public:
  void add(const Estimate& estimate);

  /// The whole series, of which the added steps are the end.
  void add_smoothed(std::span<const Smoothed> smoothed);

  /// `cloud` holds the final draws of `Filter::draw`.
  [[nodiscard]] std::string html(const RunSummary& run,
                                 const std::vector<std::vector<double>>& cloud) const;

 private:
  struct Banded {
    Chart::Values middle;
    Chart::Values low;
    Chart::Values high;

    void add(double centre, double below, double above);
  };

  [[nodiscard]] std::string parameter_charts(const RunSummary& run,
                                             const std::vector<std::vector<double>>& cloud) const;

  std::vector<std::string> times_;
  Chart::Values returns_;
  Chart::Values limits_;  ///< minus the value at risk that was forecast for each return
  Chart::Values breaches_;
  Chart::Values ess_;
  Chart::Values resamplings_;
  Chart::Values refreshes_;
  Chart::Values collapses_;
  Banded volatility_;
  Banded smoothed_;
  Chart::Values slow_;  ///< for two states: the first less the second
  Banded fast_;
  std::vector<Banded> parameters_;
  double next_limit_ = kMissing;
};

}  // namespace svpf::detail
