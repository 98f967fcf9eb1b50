#pragma once

#include <string>

#include "host/backend/binding.hpp"

namespace svpf::detail {

/// The widest instruction set that this processor runs, or a narrower one named by SVPF_SIMD.
Isa best_isa();
const char* isa_name(Isa isa);

/// `requested`, or one thread for each core if that is 0.
int thread_count(int requested);

/// For example "AVX-512, 2 threads".
std::string describe_cpu(int threads);

}  // namespace svpf::detail
