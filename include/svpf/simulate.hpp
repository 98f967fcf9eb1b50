#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "svpf/filter.hpp"

namespace svpf {

struct Simulation {
  std::vector<double> x;  ///< the first state: for SV, the log-variance
  std::vector<double> y;  ///< the first observation: for SV, the return
  /// For a model with `takes`, as in `Observation`: one list for each step.
  std::vector<std::vector<double>> more{};
  std::vector<std::vector<double>> inputs{};
  /// For a vector state: one list for each state, of which `x` is the first.
  std::vector<std::vector<double>> states{};
  /// The sd of y given the state. It may be empty where that is exp(x / 2), or is not known.
  std::vector<double> sd{};

  [[nodiscard]] std::vector<Observation> observations() const;
};

/// A series from a model's initial law. A parameter that is not given takes its `usual` value. For
/// the SV models those suit daily returns in percent: mu 0, phi 0.97, sigma 0.15, nu 8, rho -0.5.
Simulation simulate(const Model& model, ParameterValues parameters, std::size_t length,
                    std::uint64_t seed = 1);

/// The same for a model with inputs, given those of each step.
Simulation simulate_given(const Model& model, ParameterValues parameters,
                          std::span<const std::vector<double>> inputs, std::uint64_t seed = 1);

/// `count` paths of a volatility model's next `periods` returns. Each starts from a draw of the
/// filter's cloud, and keeps that draw's parameters.
std::vector<Simulation> simulate_ahead(const Filter& filter, int periods, std::size_t count);

/// For `auto [x, y] = ...`.
template <std::size_t index, class Whole>
requires std::same_as<std::remove_cvref_t<Whole>, Simulation>
auto&& get(Whole&& whole) {
  return detail::one_of<index>(std::forward<Whole>(whole).x, std::forward<Whole>(whole).y);
}

}  // namespace svpf

template <>
struct std::tuple_size<svpf::Simulation> : std::integral_constant<std::size_t, 2> {};
template <std::size_t index>
struct std::tuple_element<index, svpf::Simulation>
    : std::tuple_element<index, std::pair<std::vector<double>, std::vector<double>>> {};
