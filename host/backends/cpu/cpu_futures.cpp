#include <algorithm>

#include "host/backends/cpu/cpu.hpp"
#include "host/backends/cpu/parallel.hpp"
#include "host/backends/cpu/processor.hpp"

namespace svpf::detail {
namespace {

class CpuFutures final : public KernelFutures {
 public:
  CpuFutures(const Model& model, int threads)
      : KernelFutures(model),
        kernels_(*model->cpu[static_cast<std::size_t>(best_isa(*model))]),
        threads_(thread_count(threads)) {}

 private:
  float* reserve(Buffer buffer, std::size_t floats) override {
    buffers_[buffer].resize(std::max(floats, buffers_[buffer].size()));
    return buffers_[buffer].data();
  }
  void send(float* to, std::span<const float> from) override { std::ranges::copy(from, to); }
  std::span<const float> fetch(const float* from, std::size_t floats) override {
    return {from, floats};
  }

  void run(const FutureWork& work) override {
    constexpr std::uint32_t kShare = 8 * kTile;
    parallel_for(threads_, (work.paths + kShare - 1) / kShare, [&](std::size_t share) {
      const auto first = static_cast<std::uint32_t>(share * kShare);
      kernels_.future(work, first, std::min(kShare, work.paths - first));
    });
  }

  const CpuKernels& kernels_;
  int threads_;
  std::array<std::vector<float>, 3> buffers_;
};

}  // namespace

std::unique_ptr<Futures> make_cpu_futures(const Model& model, int threads) {
  return std::make_unique<CpuFutures>(model, threads);
}

}  // namespace svpf::detail
