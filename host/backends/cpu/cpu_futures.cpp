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
        object_(model->plain->object()),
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

  void share_out(std::size_t count, const std::function<void(std::size_t)>& work) override {
    host_for(threads_, count, work);
  }

  void run(const DrawWork& work) override {
    constexpr std::uint32_t kShare = 8 * kTile;
    parallel_for(threads_, (work.paths + kShare - 1) / kShare, [&](std::size_t share) {
      const auto first = static_cast<std::uint32_t>(share * kShare);
      for (std::uint32_t tile = first; tile < std::min(first + kShare, work.paths); tile += kTile) {
        kernels_.draw(work, tile);
      }
    });
  }

  void run(const WalkWork& work) override {
    parallel_for(threads_, work.origin_count / kTile, [&](std::size_t tile) {
      kernels_.walk(object_, work, static_cast<std::uint32_t>(tile * kTile));
    });
  }

  const void* object_;
  const CpuKernels& kernels_;
  int threads_;
  std::array<std::vector<float>, kBuffers> buffers_;
};

}  // namespace

std::unique_ptr<Futures> make_cpu_futures(const Model& model, int threads) {
  return std::make_unique<CpuFutures>(model, threads);
}

}  // namespace svpf::detail
