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
        state_{&records_->fetched.statistics, &records_->results, {cloud_.get() + cloud_words()}} {
    clear(cloud_.get(), cloud_words());
    clear(records_, 1);
    queue_.send<float>(attach(cloud_.get()), std::vector<float>(kTile, -kInfinity));
  }

  ~CudaCloud() override { queue_.close(); }

  [[nodiscard]] int queue_length() const override { return kQueuedSteps; }

  /// Behind a halt this still runs, but changes only scratch.
  void select(const Step& step) override {
    const OnDevice on = queue_.enter();
    resampler_.select(log_weights(), state_.statistics, stream(step.index, Purpose::resample),
                      step.offset, ancestor_column());
  }

  void scatter(std::span<const Theta<float>> thetas, Laws laws,
               std::span<const std::uint32_t> starts, std::uint32_t step) override {
    const OnDevice on = queue_.enter();
    const auto [sent_thetas, sent_starts] = queue_.upload(requests_, thetas, starts);
    const Scatter request{sent_thetas.data(), laws,           sent_starts.data(),
                          model_->states,     model_->size(), stream(step, Purpose::scatter)};
    const auto kernel = model_->small_filter == kGrid || model_->small_filter == kWideGrid
                            ? scatter_grids
                            : scatter_draws;
    kernel<<<thetas.size(), kNodes, 0, queue_.stream()>>>(request, cloud(), log_weights());
    SVPF_CUDA(cudaGetLastError());
  }

  /// Takes evenly spaced children of a resampling, by way of the idle buffer.
  std::vector<double> sample(std::size_t count) override {
    if (count == 0 || count > setup_.particles) {
      return SweepCloud::sample(count);
    }
    select_evenly();
    const OnDevice on = queue_.enter();
    const auto size = static_cast<std::uint32_t>(count);
    const dim3 blocks((size + kBlockSize - 1) / kBlockSize, columns() - 1);
    gather_draws<<<blocks, kBlockSize, 0, queue_.stream()>>>(cloud(), ancestor_column(),
                                                             setup_.particles, idle()[0], size);
    SVPF_CUDA(cudaGetLastError());
    const std::vector<float> draws = queue_.download(idle()[0], count * (columns() - 1));
    return {draws.begin(), draws.end()};
  }

  [[nodiscard]] CloudStatistics statistics() const override {
    return queue_.download(state_.statistics, 1).front();
  }
  void restore(const CloudStatistics& statistics) override {
    const OnDevice on = queue_.enter();
    queue_.send(state_.statistics, std::span(&statistics, 1));
  }

  double time(const std::function<void()>& work) override { return queue_.time(work); }

 private:
  /// What a window's one wait fetches comes first.
  struct Records {
    struct {
      CloudStatistics statistics;
      WindowSums sums;
    } fetched;
    PassResults results;
    Datum<float> data[kWindowSteps + 1];
  };

  /// A block of a window takes at least two tiles, and few of them fit on a multiprocessor.
  [[nodiscard]] BlockSums window_partials(float* memory) const {
    const int blocks = static_cast<int>(padded() / (2 * kTile)) + 1;
    return {memory, std::min(blocks, 8 * queue_.launch().multiprocessors)};
  }

  [[nodiscard]] std::size_t sums_words() const {
    const int steps = model_->windowed ? kWindowSteps : 0;
    const std::size_t words = std::max(
        BlockSums().floats(Layout{model_->states, model_->size(), true, model_->size()}.size()),
        steps * window_partials(nullptr).floats(window_layout().size()));
    return words + words % 2;  // The records hold doubles.
  }

  bool try_run(const Sweep& sweep) override {
    const OnDevice on = queue_.enter();
    has_results_ = true;
    return queue_.kernels().sweep(queue_.launch(state_), sweep);
  }

  void run_window(const Sweep& sweep, const Window& request, bool again) override {
    const OnDevice on = queue_.enter();
    Window window = request;
    window.data = records_->data;
    if (!again) {
      queue_.send(records_->data, std::span(request.data, request.steps + 1));
    }
    queue_.kernels().window(
        queue_.launch(state_), sweep, window,
        {window_partials(state_.partials.memory), again ? nullptr : &records_->fetched.sums});
  }

  const WindowSums& wait_for_window(CloudStatistics& statistics) override {
    const OnDevice on = queue_.enter();
    const auto& fetched = *static_cast<const decltype(Records::fetched)*>(
        queue_.stage(&records_->fetched, sizeof records_->fetched));
    clear_results();
    statistics = fetched.statistics;
    return fetched.sums;
  }

  std::vector<Reduction> wait(std::size_t queued) override {
    const OnDevice on = queue_.enter();
    const std::size_t bytes = offsetof(PassResults, reductions) + queued * sizeof(Reduction);
    const auto& seen = *static_cast<const PassResults*>(queue_.stage(state_.results, bytes));
    clear_results();
    return {seen.reductions.begin(), seen.reductions.begin() + seen.status.done};
  }

  void copy(void* to, const void* from, std::size_t bytes) const override {
    queue_.copy(to, from, bytes);
  }

  void clear_results() {
    if (std::exchange(has_results_, false)) {
      clear(&state_.results->status, 1);
    }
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
  DeviceArray<std::byte> requests_;
  bool has_results_ = false;
};

}  // namespace

std::unique_ptr<Cloud> make_cuda_cloud(const Model& model, const Setup& setup, int device) {
  return make_on_device<CudaCloud>(model, device, setup);
}

}  // namespace svpf::detail
