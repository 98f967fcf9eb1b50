#pragma once

#include "host/backends/cloud.hpp"
#include "host/backends/futures.hpp"
#include "host/backends/likelihoods.hpp"

namespace svpf::detail {

/// The `reference` back end: plain scalar double on one thread, to test the others against.
std::unique_ptr<Cloud> make_reference_cloud(const Model& model, const Setup& setup);
std::unique_ptr<Likelihoods> make_reference_likelihoods(const Model& model);
std::unique_ptr<Futures> make_reference_futures(const Model& model);

}  // namespace svpf::detail
