// Never falls back: a back end that is asked for by name and cannot run is an error.
#pragma once

#include "host/backends/cloud.hpp"
#include "host/backends/factory/placement.hpp"
#include "host/backends/futures.hpp"
#include "host/backends/likelihoods.hpp"

namespace svpf::detail {

std::unique_ptr<Cloud> make_cloud(const Model& model, const Setup& setup, Hardware hardware);

/// For a model that has parameters, or is `integrable`.
std::unique_ptr<Likelihoods> make_likelihoods(const Model& model, Hardware hardware);

/// The GPU, or the vector instructions and the threads.
std::string describe_device(const Binding& model, const Placement& placement);
/// For a model that `walks`.
std::unique_ptr<Futures> make_futures(const Model& model, Hardware hardware);

}  // namespace svpf::detail
