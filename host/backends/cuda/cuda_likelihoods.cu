#include <algorithm>

#include "host/backends/cuda/cuda.hpp"
#include "host/backends/cuda/device_queue.cuh"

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

class CudaLikelihoods final : public Likelihoods {
 public:
  CudaLikelihoods(const Model& model, int device) : queue_(model, device) {}
  ~CudaLikelihoods() override { queue_.close(); }

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    const OnDevice on = queue_.enter();
    filters_ = thetas.size();
    const Stretch stretch = upload(thetas, samples, after, filters_);
    in_windows(stretch, stretch.steps,
               [&](const Stretch& window) { queue_.kernels().integrate(queue_.launch(), window); });
    return queue_.download(log_likelihoods_.get(), filters_);
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                            std::span<const Sample> samples) override {
    const OnDevice on = queue_.enter();
    const std::size_t count = thetas.size() * samples.size();
    const DeviceArray<Shape> shapes(count);
    const Stretch stretch = upload(thetas, samples, {}, count);
    in_windows(stretch, 2 * stretch.steps, [&](const Stretch& window) {
      queue_.kernels().smooth(queue_.launch(), window, shapes.get());
    });
    return queue_.download(shapes.get(), count);
  }

  [[nodiscard]] const Grid* resident() const override { return grids_.get(); }
  [[nodiscard]] std::vector<Grid> save() const override {
    return queue_.download(grids_.get(), filters_);
  }
  void load(std::span<const Grid> grids) override {
    const OnDevice on = queue_.enter();
    filters_ = grids.size();
    queue_.copy(grids_.reserve(filters_), grids.data(), grids.size_bytes());
  }

  double time(const std::function<void()>& work) override { return queue_.time(work); }

 private:
  Stretch upload(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                 const std::optional<Datum<float>>& after, std::size_t grids) {
    return stretch_of(queue_.upload(thetas_, thetas), queue_.upload(samples_, samples), after,
                      grids_.reserve(grids), log_likelihoods_.reserve(thetas.size()));
  }

  DeviceQueue queue_;
  std::size_t filters_ = 0;
  DeviceArray<Grid> grids_;
  DeviceArray<Theta<float>> thetas_;
  DeviceArray<Sample> samples_;
  DeviceArray<double> log_likelihoods_;
};

}  // namespace

std::unique_ptr<Likelihoods> make_cuda_likelihoods(const Model& model, int device) {
  return make_on_device<CudaLikelihoods>(model, device);
}

}  // namespace svpf::detail
