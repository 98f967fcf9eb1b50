#pragma once

#include "host/backend/backend.hpp"

namespace svpf::detail {

/// The `cpu` back end: float32, vectorised and threaded.
std::unique_ptr<Backend> make_cpu_backend(const Model& model, const Setup& setup, int threads);

}  // namespace svpf::detail
