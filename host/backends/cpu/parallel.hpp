#pragma once

#include <cstddef>

namespace svpf::detail {

/// While it lives, this thread treats denormal floats as zero. Tiny weights are slow otherwise.
class FlushDenormals {
 public:
  FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals();

 private:
  unsigned saved_ = 0;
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
