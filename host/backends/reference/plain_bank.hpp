#pragma once

#include "host/backends/likelihoods.hpp"
#include "host/model/binding.hpp"
#include "host/model/plain_model.hpp"

namespace svpf::detail {

/// Takes one filter of a bank through a stretch, in double. Returns its log-likelihood.
double plain_small_filter(const Binding& binding, const FilterWork& work, int filter);

}  // namespace svpf::detail
