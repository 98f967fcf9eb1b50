#pragma once

#include <string>

#include "host/model/binding.hpp"
#include "svpf/options.hpp"

namespace svpf::detail {

/// The widest instruction set that the model was built for, that this processor runs, and that
/// SVPF_SIMD allows.
Isa best_isa(const Binding& model);
/// The widest that this processor and SVPF_SIMD allow.
Isa allowed_isa();
const char* isa_name(Isa isa);

/// `requested`, or one thread for each core if that is 0.
int thread_count(int requested);
/// Those for the work that no back end does. The reference keeps to one.
int host_threads(const Hardware& hardware);

/// For example "AVX-512, 2 threads".
std::string describe_cpu(const Binding& model, int threads);

}  // namespace svpf::detail
