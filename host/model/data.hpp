// From the observations that users give to the data that kernels take.
#pragma once

#include <span>
#include <string>

#include "host/model/binding.hpp"
#include "svpf/filter.hpp"

namespace svpf::detail {

/// The observation's time or, if it has none, its count from 1.
std::string label(const Observation& observation, std::size_t index);

/// Throws InputError unless these are as many finite numbers as the model takes.
void check_inputs(const Binding& model, std::span<const double> inputs, const std::string& time);
/// The same for step t's observations, which may be missing, and their inputs.
void check_observation(const Binding& model, const Observation& each, std::size_t t);

void check_observations(const Binding& model, const auto& observations) {
  for (std::size_t t = 0; t < observations.size(); ++t) {
    check_observation(model, observations[t], t);
  }
}

/// In the user's units.
Datum<double> datum_of(const Observation& observation);

}  // namespace svpf::detail
