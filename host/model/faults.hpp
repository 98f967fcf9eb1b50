// Why a model has explained nothing, where that can be found.
#pragma once

#include <functional>

#include "host/model/problem.hpp"

namespace svpf::detail {

/// Names a step, by its place among the data.
using StepLabel = std::function<std::string(std::size_t)>;

/// Takes a few draws of the prior through `data`. Throws FilterError at the first step at which
/// none has a density, with the model's `fault` if it finds one. A lone step is named only for a
/// fault.
void require_sound_laws(const Problem& problem, Datum<double> previous,
                        std::span<const Datum<double>> data, const StepLabel& label_of);

}  // namespace svpf::detail
