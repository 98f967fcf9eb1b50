#pragma once

#include "host/filter/engine.hpp"

namespace svpf::detail {

/// A filter with marked particles. Throws InputError unless the model has a scalar state,
/// every parameter is fixed and the algorithm proposes by the transition.
Engine marked_engine(const Model& model, Options options, Hardware hardware,
                     const Marking& marking);

}  // namespace svpf::detail
