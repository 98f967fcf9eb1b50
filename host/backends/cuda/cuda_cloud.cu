#include <cstddef>

#include "host/backends/cuda/cuda.hpp"
#include "host/backends/cuda/device_queue.cuh"
#include "host/backends/sweep_cloud.hpp"
#include "kernels/cuda/resampler.cuh"
#include "kernels/cuda/scatter.cuh"

namespace svpf::detail {
namespace {

class CudaCloud final : public SweepCloud {
 public:
  CudaCloud(const Model& model, int device, const Setup& setup)
      : SweepCloud(model, setup),
        queue_(model, device),
        cloud_(cloud_words()),
        resampler_(setup.particles, setup.resampling, queue_.stream()),
        partials_(BlockSums::floats({model->states, model->size(), true, true})) {
    clear(cloud_.get(), cloud_words());
    clear(control_.get(), 1);
    clear(journal_.get(), 1);
    attach(cloud_.get());
  }

  ~CudaCloud() override { queue_.close(); }

  [[nodiscard]] int queue_length() const override { return kQueuedSteps; }

  /// Behind a halt this still runs, but changes only scratch.
  void select(const Step& step) override {
    const OnDevice on = queue_.enter();
    resampler_.select(log_weights(), control_.get(), stream(step.index, Purpose::resample),
                      step.offset, ancestor_column());
  }

  void scatter(std::span<const Theta<float>> thetas, Laws laws,
               std::span<const std::uint32_t> starts, std::uint32_t step) override {
    const OnDevice on = queue_.enter();
    const Scatter request{queue_.upload(thetas_, thetas).data(), laws,
                          queue_.upload(starts_, starts).data(), model_->size(),
                          stream(step, Purpose::scatter)};
    const auto kernel = model_->gridded    ? scatter_grids
                        : model_->banked() ? scatter_particles
                                           : scatter_normals;
    kernel<<<thetas.size(), kNodes, 0, queue_.stream()>>>(request, cloud(), log_weights());
    SVPF_CUDA(cudaGetLastError());
    clear_padding();
  }

  [[nodiscard]] Control control() const override {
    return queue_.download(control_.get(), 1).front();
  }
  void restore(const Control& control) override { copy(control_.get(), &control, sizeof control); }

  double time(const std::function<void()>& work) override { return queue_.time(work); }

 private:
  void run(const Sweep& sweep) override {
    const OnDevice on = queue_.enter();
    queue_.kernels().sweep(queue_.launch({control_.get(), journal_.get(), {partials_.get()}}),
                           sweep);
  }

  std::vector<Reduction> wait(std::size_t queued) override {
    const OnDevice on = queue_.enter();
    const std::size_t bytes = offsetof(Journal, reductions) + queued * sizeof(Reduction);
    copy(seen_.get(), journal_.get(), bytes);
    clear(&journal_.get()->status, 1);
    return {seen_->reductions.begin(), seen_->reductions.begin() + seen_->status.done};
  }

  void copy(void* to, const void* from, std::size_t bytes) const override {
    queue_.copy(to, from, bytes);
  }

  template <class T>
  void clear(T* memory, std::size_t count) {
    SVPF_CUDA(cudaMemsetAsync(memory, 0, count * sizeof(T), queue_.stream()));
  }

  DeviceQueue queue_;
  DeviceArray<float> cloud_;
  CudaResampler resampler_;
  DeviceArray<Control> control_{1};
  DeviceArray<Journal> journal_{1};
  DeviceArray<float> partials_;
  decltype(make_pinned<Journal>()) seen_ = make_pinned<Journal>();
  DeviceArray<Theta<float>> thetas_;
  DeviceArray<std::uint32_t> starts_;
};

}  // namespace

std::unique_ptr<Cloud> make_cuda_cloud(const Model& model, const Setup& setup, int device) {
  return make_on_device<CudaCloud>(model, device, setup);
}

}  // namespace svpf::detail
