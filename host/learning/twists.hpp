// Fits the twists of a bank of particle filters, from nothing but the model's own functions.
//
// The likeliest path of the state's noise is found by Gauss-Newton steps, each solved backwards in
// time (iterative LQR; Li and Todorov 2004). The quadratic model of the last step is the twist. It
// would be exact for a linear-Gaussian model, but is widened so that no weight can be very large.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/model/binding.hpp"
#include "kernels/filters/stretch.hpp"

namespace svpf::detail {

/// Where a stretch that is not the first begins.
struct Junction {
  PlainState state;
  Datum<float> previous;
};

struct Twists {
  std::vector<float> numbers;  ///< see `Twist::of`
  PlainState end{};            ///< of the likeliest path
};

/// Those that leave a plain bootstrap filter.
Twists no_twists(int states, std::size_t steps);

/// None, in effect, if the model gives its noiseless path no density.
Twists fit_twists(const Binding& model, const Theta<float>& theta, std::span<const Sample> samples,
                  const std::optional<Junction>& junction);

}  // namespace svpf::detail
