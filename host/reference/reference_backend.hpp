#pragma once

#include "host/backend/backend.hpp"

namespace svpf::detail {

/// The `reference` back end: plain scalar double on one thread, to test the others against.
std::unique_ptr<Backend> make_reference_backend(const Model& model, const Setup& setup);

}  // namespace svpf::detail
