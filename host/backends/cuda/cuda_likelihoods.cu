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
  CudaLikelihoods(const Model& model, int device)
      : queue_(model, device), gridded_(model->gridded) {}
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
    const DeviceArray<Shape> shapes(gridded_ ? count : 0);
    const Stretch stretch = upload(thetas, samples, {}, count);
    in_windows(stretch, (gridded_ ? 2 : 1) * stretch.steps, [&](const Stretch& window) {
      queue_.kernels().smooth(queue_.launch(), window, shapes.get());
    });
    return gridded_ ? queue_.download(shapes.get(), count)
                    : smooth_normals(queue_.download(normals_.get(), count), samples.size());
  }

  [[nodiscard]] Laws resident() override { return {grids_.get(), normals_.get()}; }
  [[nodiscard]] SavedLaws save() const override {
    return {queue_.download(grids_.get(), gridded_ ? filters_ : 0),
            queue_.download(normals_.get(), gridded_ ? 0 : filters_)};
  }
  void load(const SavedLaws& laws) override {
    const OnDevice on = queue_.enter();
    filters_ = laws.size();
    reserve(filters_);
    queue_.copy(grids_.get(), laws.grids.data(), std::span(laws.grids).size_bytes());
    queue_.copy(normals_.get(), laws.normals.data(), std::span(laws.normals).size_bytes());
  }

  double time(const std::function<void()>& work) override { return queue_.time(work); }

 private:
  Laws reserve(std::size_t laws) {
    return {grids_.reserve(gridded_ ? laws : 0), normals_.reserve(gridded_ ? 0 : laws)};
  }

  Stretch upload(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                 const std::optional<Datum<float>>& after, std::size_t laws) {
    return stretch_of(queue_.upload(thetas_, thetas), queue_.upload(samples_, samples), after,
                      reserve(laws), log_likelihoods_.reserve(thetas.size()));
  }

  DeviceQueue queue_;
  bool gridded_;
  std::size_t filters_ = 0;
  DeviceArray<Grid> grids_;
  DeviceArray<NormalLaw<float>> normals_;
  DeviceArray<Theta<float>> thetas_;
  DeviceArray<Sample> samples_;
  DeviceArray<double> log_likelihoods_;
};

}  // namespace

std::unique_ptr<Likelihoods> make_cuda_likelihoods(const Model& model, int device) {
  return make_on_device<CudaLikelihoods>(model, device);
}

}  // namespace svpf::detail
