#include <cstddef>

#include "host/backends/cuda/cuda.hpp"
#include "host/backends/cuda/device_queue.cuh"
#include "host/backends/sweep_cloud.hpp"
#include "kernels/cuda/resampler.cuh"
#include "kernels/cuda/scatter.cuh"

namespace svpf::detail {
namespace {

/// Row k of the grid fills column k of `draws`.
__global__ void gather_draws(const Columns cloud, const std::uint32_t* ancestors,
                             std::uint32_t particles, float* draws, std::uint32_t count) {
  const std::uint64_t i = blockIdx.x * kBlockSize + threadIdx.x;
  if (i < count) {
    const std::uint64_t child = (2 * i + 1) * particles / (2 * count);
    draws[std::size_t{blockIdx.y} * count + i] = cloud[blockIdx.y][ancestors[child]];
  }
}

class CudaCloud final : public SweepCloud {
 public:
  CudaCloud(const Model& model, int device, const Setup& setup)
      : SweepCloud(model, setup),
        queue_(model, device),
        cloud_(cloud_words() + sums_words() + sizeof(Records) / sizeof(float)),
        resampler_(setup.particles, setup.resampling, queue_.stream()),
        records_(reinterpret_cast<Records*>(cloud_.get() + cloud_words() + sums_words())),
        state_{&records_->control, &records_->journal, {cloud_.get() + cloud_words()}} {
    clear(cloud_.get(), cloud_words());
    clear(records_, 1);
    attach(cloud_.get());
  }

  ~CudaCloud() override { queue_.close(); }

  [[nodiscard]] int queue_length() const override { return kQueuedSteps; }

  /// Behind a halt this still runs, but changes only scratch.
  void select(const Step& step) override {
    submit();
    const OnDevice on = queue_.enter();
    resampler_.select(log_weights(), state_.control, stream(step.index, Purpose::resample),
                      step.offset, ancestor_column());
  }

  void submit() override {
    if (window_.steps > 0) {
      launch(window_start_);
      window_.steps = 0;
    }
  }

  void scatter(std::span<const Theta<float>> thetas, Laws laws,
               std::span<const std::uint32_t> starts, std::uint32_t step) override {
    const OnDevice on = queue_.enter();
    const Scatter request{queue_.upload(thetas_, thetas).data(),
                          laws,
                          queue_.upload(starts_, starts).data(),
                          model_->states,
                          model_->size(),
                          stream(step, Purpose::scatter)};
    const auto kernel = model_->small_filter == kGrid ? scatter_grids : scatter_draws;
    kernel<<<thetas.size(), kNodes, 0, queue_.stream()>>>(request, cloud(), log_weights());
    SVPF_CUDA(cudaGetLastError());
  }

  /// Takes evenly spaced children of a resampling, by way of the idle buffer.
  std::vector<double> sample(std::size_t count) override {
    if (count == 0 || count > setup_.particles) {
      return SweepCloud::sample(count);
    }
    select({.index = UINT32_MAX, .offset = 1U << 31});
    const OnDevice on = queue_.enter();
    const auto size = static_cast<std::uint32_t>(count);
    const dim3 blocks((size + kBlockSize - 1) / kBlockSize, columns() - 1);
    gather_draws<<<blocks, kBlockSize, 0, queue_.stream()>>>(cloud(), ancestor_column(),
                                                             setup_.particles, idle()[0], size);
    SVPF_CUDA(cudaGetLastError());
    const std::vector<float> draws = queue_.download(idle()[0], count * (columns() - 1));
    return {draws.begin(), draws.end()};
  }

  [[nodiscard]] Control control() const override {
    return queue_.download(state_.control, 1).front();
  }
  void restore(const Control& control) override { copy(state_.control, &control, sizeof control); }

  double time(const std::function<void()>& work) override {
    return queue_.time([&] {
      work();
      submit();
    });
  }

 private:
  struct Records {
    Control control;
    Journal journal;
  };

  [[nodiscard]] std::size_t sums_words() const {
    return BlockSums::floats({model_->states, model_->size(), true, true});
  }

  /// Particle-steps in one launch, which keep it far within a display GPU's watchdog.
  static constexpr std::uint64_t kLongestWindow = 1U << 26;

  /// Steps in place are held back while they make a window.
  void run(const Sweep& sweep) override {
    if (!continues_window(sweep)) {
      submit();
    }
    if (sweep.kind != PassKind::advance) {
      return launch(sweep);
    }
    if (window_.steps == 0) {
      window_start_ = sweep;
      window_.data[0] = sweep.previous;
    }
    window_.data[++window_.steps] = sweep.now;
  }

  [[nodiscard]] bool continues_window(const Sweep& sweep) const {
    const Sweep& start = window_start_;
    const auto steps = static_cast<std::uint32_t>(window_.steps);
    return steps < Window::kMostSteps && std::uint64_t{steps} * sweep.particles < kLongestWindow &&
           sweep.kind == start.kind && sweep.stream.step == start.stream.step + steps &&
           sweep.previous == window_.data[steps] && sweep.risk == start.risk &&
           sweep.halt_below == start.halt_below;
  }

  void launch(const Sweep& sweep) {
    const OnDevice on = queue_.enter();
    queue_.kernels().sweep(queue_.launch(state_), sweep, window_);
  }

  std::vector<Reduction> wait(std::size_t queued) override {
    submit();
    const OnDevice on = queue_.enter();
    const std::size_t bytes = offsetof(Journal, reductions) + queued * sizeof(Reduction);
    const auto& seen = *static_cast<const Journal*>(queue_.stage(state_.journal, bytes));
    clear(&state_.journal->status, 1);
    return {seen.reductions.begin(), seen.reductions.begin() + seen.status.done};
  }

  void copy(void* to, const void* from, std::size_t bytes) const override {
    queue_.copy(to, from, bytes);
  }

  template <class T>
  void clear(T* memory, std::size_t count) {
    SVPF_CUDA(cudaMemsetAsync(memory, 0, count * sizeof(T), queue_.stream()));
  }

  DeviceQueue queue_;
  DeviceArray<float> cloud_;  ///< then the blocks' sums, then the records
  CudaResampler resampler_;
  Records* records_;
  DeviceState state_;
  DeviceArray<Theta<float>> thetas_;
  DeviceArray<std::uint32_t> starts_;
  Sweep window_start_{};
  Window window_;
};

}  // namespace

std::unique_ptr<Cloud> make_cuda_cloud(const Model& model, const Setup& setup, int device) {
  return make_on_device<CudaCloud>(model, device, setup);
}

}  // namespace svpf::detail
