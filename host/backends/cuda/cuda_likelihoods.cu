#include <algorithm>
#include <cmath>

#include "host/backends/cuda/cuda.hpp"
#include "host/backends/cuda/device_queue.cuh"

namespace svpf::detail {
namespace {

/// A display GPU's watchdog ends a kernel after a few seconds, so a long history takes several.
constexpr int kStepsALaunch = 512;
static_assert(kStepsALaunch % Leg::kSteps == 0);
/// With so many particles in each filter, a launch takes long enough for a watcher to wait for it.
constexpr std::uint32_t kWorthAWait = 1024;

// The laws that smoothing keeps at once: about half a gigabyte of either kind.
constexpr std::size_t kNormalsAtOnce = 8'000'000;
constexpr std::size_t kJointsAtOnce = 500'000;

/// The root of the history needs the least memory, but a short segment is not worth its wait.
int segment_length(std::size_t steps) {
  const auto root = static_cast<std::size_t>(std::sqrt(steps));
  return static_cast<int>(std::min(steps, std::clamp<std::size_t>(root, 128, kStepsALaunch / 2)));
}

/// Calls `launch` with each part of a stretch.
void in_launches(FilterWork work, const auto& launch) {
  do {
    work.end = work.begin + std::min(kStepsALaunch, work.steps - work.begin);
    launch(work);
    work.begin = work.end;
  } while (work.begin < work.steps);
}

class CudaLikelihoods final : public Likelihoods {
 public:
  CudaLikelihoods(const Model& model, int device) : queue_(model, device), model_(*model) {}
  ~CudaLikelihoods() override { queue_.close(); }

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    const OnDevice on = queue_.enter();
    const FilterWork work = upload(thetas, samples, after, thetas.size());
    in_launches(work, [&](const FilterWork& part) {
      if (poll_ && part.begin > 0 && bank_.size >= kWorthAWait) {
        SVPF_CUDA(cudaStreamSynchronize(queue_.stream()));
      }
      reach(part.begin, part.steps);
      queue_.kernels().integrate(queue_.launch(), part);
    });
    return queue_.download(log_likelihoods_.get(), thetas.size());
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                            std::span<const Sample> samples) override {
    const OnDevice on = queue_.enter();
    const std::size_t count = thetas.size() * samples.size();
    if (model_.small_filter == kGrid) {
      std::vector<Shape> all(count);
      smooth_grids(thetas, samples, [&](auto some, std::size_t first, std::size_t steps) {
        for (std::size_t i = 0; i < some.size(); ++i) {
          all[i / steps * samples.size() + first + i % steps] = some[i];
        }
      });
      return all;
    }
    in_launches(upload(thetas, samples, {}, count), [&](const FilterWork& part) {
      queue_.kernels().smooth(queue_.launch(), part, {});
    });
    return smooth_normals(queue_.download(normals_.get(), count), samples.size());
  }

  void smooth_in_parts(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                       const ShapeSink& take) override {
    if (model_.small_filter != kGrid) {
      return smooth_by_thetas(thetas, samples, kNormalsAtOnce, take);
    }
    const std::size_t batch = kJointsAtOnce * segment_length(samples.size()) / samples.size() + 1;
    for (std::size_t first = 0; first < thetas.size(); first += batch) {
      smooth_grids(thetas.subspan(first, std::min(batch, thetas.size() - first)), samples, take);
    }
  }

  [[nodiscard]] Laws resident() override {
    return {grids_.get(), normals_.get(), particles_.get(), bank_.states,
            bank_.size,   model_.regimes, model_.warp};
  }
  [[nodiscard]] SavedLaws save() const override {
    return {queue_.download(grids_.get(), held_.grids),
            queue_.download(normals_.get(), held_.normals),
            queue_.download(particles_.get(), held_.particles)};
  }
  void load(const SavedLaws& laws) override {
    const OnDevice on = queue_.enter();
    reserve(LawCounts::of(laws));
    queue_.copy(grids_.get(), laws.grids.data(), std::span(laws.grids).size_bytes());
    queue_.copy(normals_.get(), laws.normals.data(), std::span(laws.normals).size_bytes());
    queue_.copy(particles_.get(), laws.particles.data(), std::span(laws.particles).size_bytes());
  }

  double time(const std::function<void()>& work) override { return queue_.time(work); }

 private:
  /// All thetas at once, so that the time is linear in the history. A first pass keeps the grids
  /// between segments, and each segment is then filtered again and smoothed.
  void smooth_grids(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                    const ShapeSink& take) {
    const OnDevice on = queue_.enter();
    const std::size_t filters = thetas.size();
    const int length = segment_length(samples.size());
    const int last = static_cast<int>(samples.size() - 1) / length;
    const DeviceArray<Grid> joints((last + 1) * filters);  // the first row holds the messages
    const DeviceArray<Shape> shapes(filters * length);
    const FilterWork whole = upload(thetas, samples, {}, filters * length);
    for (int k = 1; k <= last; ++k) {
      FilterWork part = whole;
      part.begin = (k - 1) * length;
      part.end = k * length;
      queue_.kernels().integrate(queue_.launch(), part);
      SVPF_CUDA(cudaMemcpyAsync(joints.get() + k * filters, grids_.get(), filters * sizeof(Grid),
                                cudaMemcpyDeviceToDevice, queue_.stream()));
    }
    for (int k = last; k >= 0; --k) {
      const OnDevice again = queue_.enter();
      const int first = k * length;
      FilterWork part = whole;
      part.samples += first;
      part.steps = std::min(length, whole.steps - first);
      part.restart = k == 0;
      part.previous = k == 0 ? Datum<float>() : samples[first - 1].datum;
      queue_.kernels().smooth(queue_.launch(), part,
                              {shapes.get(), joints.get() + k * filters, joints.get(), k == last});
      take(queue_.download(shapes.get(), filters * part.steps), first, part.steps);
    }
  }

  void reserve(LawCounts counts) {
    held_ = counts;
    grids_.reserve(counts.grids);
    normals_.reserve(counts.normals);
    particles_.reserve(counts.particles);
  }

  BankWork reserve_bank(std::size_t filters) {
    return {bank_.seed, bank_.twisted,
            numbers_.reserve(
                filters * BankWork::numbers_each(bank_.states, model_.bank_normals(), bank_.size)),
            words_.reserve(filters * BankWork::words_each(bank_.size))};
  }

  FilterWork upload(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                    const std::optional<Datum<float>>& after, std::size_t laws) {
    reserve(LawCounts::of(model_, laws, bank_));
    const auto [sent_thetas, sent_samples] = queue_.upload(requests_, thetas, samples);
    return stretch_of(sent_thetas, sent_samples, after, resident(),
                      log_likelihoods_.reserve(thetas.size()), reserve_bank(laws));
  }

  DeviceQueue queue_;
  const Binding& model_;  ///< which the queue keeps
  LawCounts held_;
  DeviceArray<Grid> grids_;
  DeviceArray<NormalLaw<float>> normals_;
  DeviceArray<float> particles_;
  DeviceArray<float> numbers_;
  DeviceArray<std::uint32_t> words_;
  DeviceArray<std::byte> requests_;
  DeviceArray<double> log_likelihoods_;
};

}  // namespace

std::unique_ptr<Likelihoods> make_cuda_likelihoods(const Model& model, int device) {
  return make_on_device<CudaLikelihoods>(model, device);
}

}  // namespace svpf::detail
