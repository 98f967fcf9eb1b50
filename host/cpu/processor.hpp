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

/// While it lives, this thread treats denormal floats as zero. Tiny weights are slow otherwise.
class FlushDenormals {
 public:
  FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals();

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

/// Calls `work(i)` for each i below `count`. `work` must not throw.
template <class Work>
void parallel_for(int threads, std::size_t count, const Work& work) {
#pragma omp parallel num_threads(threads) if (threads > 1 && count > 1)
  {
    const FlushDenormals flush;
#pragma omp for schedule(guided) nowait
    for (std::size_t i = 0; i < count; ++i) {
      work(i);
    }
  }
}

}  // namespace svpf::detail
