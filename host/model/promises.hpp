// What a model says of itself and the compiler cannot check.
#pragma once

#include "host/model/binding.hpp"

namespace svpf::detail {

/// Tries it at a few points, and throws InputError for what does not hold.
void try_promises(const Binding& model);

}  // namespace svpf::detail
