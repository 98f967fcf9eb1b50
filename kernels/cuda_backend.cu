#include <algorithm>
#include <cstddef>
#include <optional>

#include "host/backend/sweep_backend.hpp"
#include "kernels/cuda_backend.hpp"
#include "kernels/launch.cuh"
#include "kernels/resampler.cuh"
#include "kernels/scatter.cuh"

namespace svpf::detail {
namespace {

/// A display GPU's watchdog ends a kernel after a few seconds, so a long history takes several.
constexpr int kStepsALaunch = 512;

/// Calls `launch` with each window of a stretch that has `moves` in all.
void in_windows(Stretch stretch, int moves, const auto& launch) {
  do {
    stretch.end = stretch.begin + std::min(kStepsALaunch, moves - stretch.begin);
    launch(stretch);
    stretch.begin = stretch.end;
  } while (stretch.begin < moves);
}

/// Every function that calls CUDA first makes the back end's own device current.
class CudaBackend final : public SweepBackend {
 public:
  CudaBackend(const Model& model, const Setup& setup, int device)
      : SweepBackend(model, setup),
        device_(device),
        cloud_(cloud_words()),
        resampler_(setup_, stream_.get()) {
    SVPF_CUDA(cudaGetDeviceProperties(&properties_, device));
    clear(cloud_.get(), cloud_words());
    clear(control_.get(), 1);
    clear(journal_.get(), 1);
    table_.upload(model->table.values, model->table.size, stream_.get());
    attach(cloud_.get());
  }

  ~CudaBackend() override {
    while_freeing_.emplace(device_);
    cudaStreamSynchronize(stream_.get());
  }

  [[nodiscard]] BackendKind kind() const override { return BackendKind::cuda; }
  [[nodiscard]] std::string device() const override { return properties_.name; }
  [[nodiscard]] int queue_length() const override { return kQueuedSteps; }

  /// Behind a halt this still runs, but changes only scratch.
  void select(const Step& step) override {
    const OnDevice on(device_);
    resampler_.select(log_weights(), control_.get(), step, ancestor_column());
  }

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Observed<float>> after) override {
    const OnDevice on(device_);
    filters_ = thetas.size();
    const Stretch stretch = upload(thetas, samples, after, filters_);
    in_windows(stretch, stretch.steps,
               [&](const Stretch& window) { model_->cuda->integrate(launch(), window); });
    return download(log_likelihoods_.get(), filters_);
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                            std::span<const Sample> samples) override {
    const OnDevice on(device_);
    const std::size_t count = thetas.size() * samples.size();
    const DeviceArray<Shape> shapes(count);
    const Stretch stretch = upload(thetas, samples, {}, count);
    in_windows(stretch, 2 * stretch.steps, [&](const Stretch& window) {
      model_->cuda->smooth(launch(), window, shapes.get());
    });
    return download(shapes.get(), count);
  }

  void scatter(std::span<const Theta<float>> thetas, std::span<const std::uint32_t> starts,
               std::uint32_t step) override {
    const OnDevice on(device_);
    const Scatter request{thetas_.upload(thetas.data(), thetas.size(), stream_.get()), grids_.get(),
                          starts_.upload(starts.data(), starts.size(), stream_.get()),
                          model_->size(), stream(step, Purpose::scatter)};
    scatter_kernel<<<thetas.size(), kNodes, 0, stream_.get()>>>(request, cloud(), log_weights());
    SVPF_CUDA(cudaGetLastError());
    clear_padding();
  }

  [[nodiscard]] std::vector<Grid> grids() const override {
    return download(grids_.get(), filters_);
  }
  void set_grids(std::span<const Grid> grids) override {
    const OnDevice on(device_);
    filters_ = grids.size();
    copy(grids_.reserve(filters_), grids.data(), grids.size_bytes());
  }
  [[nodiscard]] Control control() const override { return download(control_.get(), 1).front(); }
  void restore(const Control& control) override { copy(control_.get(), &control, sizeof control); }

  double time(const std::function<void()>& work) override {
    const OnDevice on(device_);
    return time_on(stream_.get(), work);
  }

 private:
  [[nodiscard]] Launch launch() const {
    return {model_->plain->object(),
            table_.get(),
            {control_.get(), journal_.get(), partials_.get()},
            stream_.get(),
            properties_.multiProcessorCount};
  }

  Stretch upload(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                 std::optional<Observed<float>> after, std::size_t grids) {
    return Stretch::of(thetas_.upload(thetas.data(), thetas.size(), stream_.get()), thetas.size(),
                       samples_.upload(samples.data(), samples.size(), stream_.get()),
                       samples.size(), after, grids_.reserve(grids),
                       log_likelihoods_.reserve(thetas.size()));
  }

  void run(const Sweep& sweep) override {
    const OnDevice on(device_);
    model_->cuda->sweep(launch(), sweep);
  }

  std::vector<Reduction> wait(std::size_t queued) override {
    const OnDevice on(device_);
    const std::size_t bytes = offsetof(Journal, reductions) + queued * sizeof(Reduction);
    copy(seen_.get(), journal_.get(), bytes);
    clear(&journal_.get()->status, 1);
    return {seen_->reductions.begin(), seen_->reductions.begin() + seen_->status.done};
  }

  void copy(void* to, const void* from, std::size_t bytes) const override {
    const OnDevice on(device_);
    if (bytes > 0) {
      SVPF_CUDA(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream_.get()));
      SVPF_CUDA(cudaStreamSynchronize(stream_.get()));
    }
  }

  template <class T>
  void clear(T* memory, std::size_t count) {
    SVPF_CUDA(cudaMemsetAsync(memory, 0, count * sizeof(T), stream_.get()));
  }

  template <class T>
  std::vector<T> download(const T* from, std::size_t count) const {
    std::vector<T> values(count);
    copy(values.data(), from, count * sizeof(T));
    return values;
  }

  int device_;
  std::optional<OnDevice> while_freeing_;  ///< outlives the members below
  cudaDeviceProp properties_{};
  OwnedStream stream_ = make_stream();
  DeviceArray<float> cloud_;
  CudaResampler resampler_;
  DeviceArray<Control> control_{1};
  DeviceArray<Journal> journal_{1};
  DeviceArray<Partial> partials_{kMaxBlocks};
  DeviceArray<float> table_;
  decltype(make_pinned<Journal>()) seen_ = make_pinned<Journal>();

  std::size_t filters_ = 0;
  DeviceArray<Grid> grids_;
  DeviceArray<Theta<float>> thetas_;
  DeviceArray<Sample> samples_;
  DeviceArray<double> log_likelihoods_;
  DeviceArray<std::uint32_t> starts_;
};

}  // namespace

std::unique_ptr<Backend> make_cuda_backend(const Model& model, const Setup& setup, int device) {
  if (model->cuda == nullptr) {
    throw DeviceError("the model was compiled without CUDA; use the cpu back end");
  }
  const OnDevice on(device);
  SVPF_CUDA(on.status());
  return std::make_unique<CudaBackend>(model, setup, device);
}

}  // namespace svpf::detail
