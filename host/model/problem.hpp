#pragma once

#include "host/model/parameter_space.hpp"

namespace svpf::detail {

/// What a filter was asked to do. Its parts only read this; the warm-up's end sets its units.
struct Problem {
  Model model;
  Options options;
  Units units;
  ParameterSpace space{*model, options, units};

  [[nodiscard]] bool learns() const { return !space.free().empty(); }
  /// Whether each row has a volatility and a pit, and then whether it has the next return's risk
  /// too.
  [[nodiscard]] bool assesses_each_step() const {
    return (model->forecasts || model->by_draws) && options.risk.each_step;
  }
  [[nodiscard]] bool forecasts_each_step() const {
    return model->forecasts && options.risk.each_step;
  }
};

}  // namespace svpf::detail
