#pragma once

#include "host/backends/cloud.hpp"
#include "host/backends/futures.hpp"
#include "host/backends/likelihoods.hpp"

namespace svpf::detail {

/// The `cpu` back end: float32, vectorised and threaded.
std::unique_ptr<Cloud> make_cpu_cloud(const Model& model, const Setup& setup, int threads);
std::unique_ptr<Likelihoods> make_cpu_likelihoods(const Model& model, int threads);
std::unique_ptr<Futures> make_cpu_futures(const Model& model, int threads);

}  // namespace svpf::detail
