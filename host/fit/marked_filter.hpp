#pragma once

#include "host/filter/loop.hpp"

namespace svpf::detail {

/// The filter loop with marked particles. Throws InputError unless the model has a scalar state,
/// every parameter is fixed and the algorithm proposes by the transition.
Loop marked_loop(const Model& model, Options options, Hardware hardware, Marking marking);

}  // namespace svpf::detail
