// A model with its type erased: all that the back ends and the filter loop know of it.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "host/model/plain_model.hpp"
#include "kernels/entry_points.hpp"

namespace svpf::detail {

struct Binding {
  const char* name;
  std::vector<Parameter> parameters;
  int states;
  Takes takes;
  std::vector<Unit> state_units;
  std::vector<std::string> state_names;
  std::vector<std::string> input_names;  ///< empty unless the model gives them

  // These mirror kernels/model/traits.hpp.
  bool scalar;
  SmallFilter small_filter;
  bool moves_by_inputs;  ///< its `transition` takes them
  bool path_density;
  bool guided;
  bool adapted;  ///< its guide and its look-ahead weight are exact
  bool volatility;
  bool forecasts;     ///< each row can have the risk of the next return
  bool tallies_risk;  ///< that comes from the steps' sums
  bool by_draws;      ///< or its volatility and risk come from draws, each with its law
  bool has_law;
  bool returns;
  bool mixes;
  bool walks;
  bool has_units;
  bool has_noise;
  bool windowed;
  bool splittable;
  bool draws;
  bool measured;
  int normals;  ///< that a step takes, that the start does, and that a draw from its law does
  int start_normals;
  int reading_normals;
  int regimes;
  Warp warp;
  float lowest;
  unsigned compiled;  ///< see `Kernels`
  Table table;
  std::vector<std::string> unused_members;  ///< see the header of that name

  std::unique_ptr<const PlainModel> plain;
  std::array<const CpuKernels*, 3> cpu;  ///< by `Isa`; null where the build has none
  const CudaKernels* cuda;               ///< null in a build without nvcc

  [[nodiscard]] int size() const { return static_cast<int>(parameters.size()); }
  [[nodiscard]] bool has_volatility() const { return volatility || has_law; }
  /// Whether its small filters can smooth.
  [[nodiscard]] bool smooths() const { return integrable() && !mixes; }
  /// Those of a move in a bank of filters.
  [[nodiscard]] int bank_normals() const { return std::max({states, normals, start_normals}); }
  /// Throws InputError for a model that was compiled without these kernels.
  void require(Kernels group) const;
  /// Whether it has likelihoods that are free of noise.
  [[nodiscard]] bool integrable() const { return small_filter != kBank; }
};

/// Checks what the compiler cannot, and gives a volatility model without units those of `Sv`.
void complete(Binding& model);

}  // namespace svpf::detail

namespace svpf {
using Model = std::shared_ptr<const detail::Binding>;
}
