#pragma once

#include "host/backends/factory/factory.hpp"
#include "host/filter/filter_state.hpp"
#include "host/filter/policy.hpp"

namespace svpf::detail {

/// For the tangent and smooth filters.
struct Marking {
  Marks marks = Marks::none;
  std::vector<ParameterValues> others;  ///< at most `kMaxPoints`, and one for each parameter
};

/// All that a `Filter` owns. The other files of this folder each do one job with it: loop.hpp the
/// steps, warm_up.hpp the first cloud, renewal.hpp the refreshes, and estimates.hpp the results.
struct Engine {
  /// Throws InputError for options that make no sense, and DeviceError if `cuda` cannot run.
  Engine(Model model, Options options, Hardware hardware, FilterState state = {},
         const Marking& marking = {});

  Model model;
  Options options;
  Policy policy;
  FilterState state;
  ParameterSpace space;
  Placement placement;
  std::string device;
  std::unique_ptr<Cloud> cloud;
  std::unique_ptr<Likelihoods> likelihoods;   ///< null unless a warm-up or a refresh needs them
  std::unique_ptr<const ReturnLaw> next_law;  ///< of `state.prospect`; null until it is needed
  Theta<double> marks{};                      ///< their weighted means, at the latest estimate
  bool intact = true;                         ///< no error has left it half way through a step

  [[nodiscard]] bool learns() const { return !space.free().empty(); }
  [[nodiscard]] bool started() const { return state.cursor.index > 0; }
  [[nodiscard]] bool forecasts_each_step() const {
    return model->forecasts && options.risk.each_step;
  }

  /// The options of risk, with the periods in a year as they now stand.
  [[nodiscard]] RiskOptions risk() const;

  /// From exp(x / 2) to the annualised volatility.
  [[nodiscard]] double annual_scale() const;

  /// An observation in the filter's units. The cursor's tick and seasons learn from it.
  [[nodiscard]] Datum<double> read(const Observation& observation, Cursor& cursor) const;

  /// Makes this the law that the next return is checked against.
  void expect(Prospect prospect);

  void require_intact() const;
  void require_estimates() const;
};

/// The way into a `Filter`, for code that works on its cloud. Others use inspect.hpp.
struct Access {
  static Engine& engine(const Filter& filter) { return *filter.engine_; }
  static Filter wrap(std::unique_ptr<Engine> engine) { return Filter(std::move(engine)); }
};

}  // namespace svpf::detail
