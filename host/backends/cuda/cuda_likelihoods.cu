#include <algorithm>

#include "host/backends/cuda/cuda.hpp"
#include "host/backends/cuda/device_queue.cuh"

namespace svpf::detail {
namespace {

/// A display GPU's watchdog ends a kernel after a few seconds, so a long history takes several.
constexpr int kStepsALaunch = 512;
static_assert(kStepsALaunch % Leg::kSteps == 0);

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
      : queue_(model, device), gridded_(model->gridded), nearly_normal_(model->nearly_normal) {}
  ~CudaLikelihoods() override { queue_.close(); }

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    const OnDevice on = queue_.enter();
    const Stretch stretch = upload(thetas, samples, after, thetas.size());
    in_windows(stretch, stretch.steps,
               [&](const Stretch& window) { queue_.kernels().integrate(queue_.launch(), window); });
    return queue_.download(log_likelihoods_.get(), thetas.size());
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

  [[nodiscard]] Laws resident() override {
    return {grids_.get(), normals_.get(), particles_.get(), bank_.states, bank_.size};
  }
  [[nodiscard]] SavedLaws save() const override {
    return {queue_.download(grids_.get(), held_.grids),
            queue_.download(normals_.get(), held_.normals),
            queue_.download(particles_.get(), held_.particles)};
  }
  void load(const SavedLaws& laws) override {
    const OnDevice on = queue_.enter();
    reserve({laws.grids.size(), laws.normals.size(), laws.particles.size()});
    queue_.copy(grids_.get(), laws.grids.data(), std::span(laws.grids).size_bytes());
    queue_.copy(normals_.get(), laws.normals.data(), std::span(laws.normals).size_bytes());
    queue_.copy(particles_.get(), laws.particles.data(), std::span(laws.particles).size_bytes());
  }

  double time(const std::function<void()>& work) override { return queue_.time(work); }

 private:
  struct Counts {
    std::size_t grids = 0;
    std::size_t normals = 0;
    std::size_t particles = 0;
  };

  void reserve(Counts counts) {
    held_ = counts;
    grids_.reserve(counts.grids);
    normals_.reserve(counts.normals);
    particles_.reserve(counts.particles);
  }

  BankWork reserve_bank(std::size_t filters) {
    return {bank_.seed, bank_.twisted,
            numbers_.reserve(filters * BankWork::numbers_each(bank_.states, bank_.size)),
            words_.reserve(filters * BankWork::words_each(bank_.size))};
  }

  Stretch upload(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                 const std::optional<Datum<float>>& after, std::size_t laws) {
    reserve({gridded_ ? laws : 0, nearly_normal_ ? laws : 0, bank_.particle_numbers(laws)});
    return stretch_of(queue_.upload(thetas_, thetas), queue_.upload(samples_, samples), after,
                      resident(), log_likelihoods_.reserve(thetas.size()), reserve_bank(laws));
  }

  DeviceQueue queue_;
  bool gridded_;
  bool nearly_normal_;
  Counts held_;
  DeviceArray<Grid> grids_;
  DeviceArray<NormalLaw<float>> normals_;
  DeviceArray<float> particles_;
  DeviceArray<float> numbers_;
  DeviceArray<std::uint32_t> words_;
  DeviceArray<Theta<float>> thetas_;
  DeviceArray<Sample> samples_;
  DeviceArray<double> log_likelihoods_;
};

}  // namespace

std::unique_ptr<Likelihoods> make_cuda_likelihoods(const Model& model, int device) {
  return make_on_device<CudaLikelihoods>(model, device);
}

}  // namespace svpf::detail
