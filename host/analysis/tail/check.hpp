#pragma once

#include "svpf/tail.hpp"

namespace svpf::detail {

/// Throws InputError for a model or options that `tail` would refuse. A caller with a series to
/// filter first can so refuse them at once.
void check_tail(const Model& model, const TailOptions& options);

}  // namespace svpf::detail
