#include "host/backends/cpu/parallel.hpp"
#include "host/backends/cpu/processor.hpp"
#include "host/backends/cuda/cuda.hpp"
#include "host/backends/cuda/device_queue.cuh"
#include "kernels/cuda/shocks.cuh"

namespace svpf::detail {
namespace {

class CudaFutures final : public KernelFutures {
 public:
  CudaFutures(const Model& model, int device, int threads)
      : KernelFutures(model), queue_(model, device), threads_(thread_count(threads)) {}
  ~CudaFutures() override { queue_.close(); }

  double time(const std::function<void()>& work) override { return queue_.time(work); }

 private:
  float* reserve(Buffer buffer, std::size_t floats) override {
    const OnDevice on = queue_.enter();
    return buffers_[buffer].reserve(floats);
  }

  void send(float* to, std::span<const float> from) override {
    const OnDevice on = queue_.enter();
    queue_.send(to, from);
  }

  std::span<const float> fetch(const float* from, std::size_t floats) override {
    const OnDevice on = queue_.enter();
    if (floats > room_) {
      fetched_ = Memory::pinned(floats * sizeof(float));
      room_ = floats;
    }
    queue_.copy(fetched_.get(), from, floats * sizeof(float));
    return {static_cast<const float*>(fetched_.get()), floats};
  }

  void share_out(std::size_t count, const std::function<void(std::size_t)>& work) override {
    host_for(threads_, count, work);
  }

  void run(const DrawWork& work) override {
    const OnDevice on = queue_.enter();
    const dim3 blocks(blocks_of(work.paths / 4), work.shocks.periods);
    future_draw_kernel<<<blocks, kBlockSize, 0, queue_.stream()>>>(work);
    SVPF_CUDA(cudaGetLastError());
  }

  void run(const WalkWork& work) override {
    const OnDevice on = queue_.enter();
    queue_.kernels().walk(queue_.launch(), work);
  }

  DeviceQueue queue_;
  DeviceArray<float> buffers_[kBuffers]{DeviceArray<float>(), DeviceArray<float>(),
                                        DeviceArray<float>(), DeviceArray<float>()};
  Memory fetched_;  ///< pinned, since a copy to other memory takes four times as long
  std::size_t room_ = 0;
  int threads_;
};

}  // namespace

std::unique_ptr<Futures> make_cuda_futures(const Model& model, int device, int threads) {
  return make_on_device<CudaFutures>(model, device, threads);
}

}  // namespace svpf::detail
