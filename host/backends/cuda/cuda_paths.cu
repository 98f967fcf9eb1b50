#include <algorithm>
#include <utility>

#include "host/backends/cuda/cuda.hpp"
#include "host/backends/cuda/device_queue.cuh"
#include "host/backends/path_pool.hpp"
#include "kernels/cuda/rounds.cuh"

namespace svpf::detail {
namespace {

/// Ticks of all paths in one launch, which keep it far within a display GPU's watchdog.
constexpr std::uint32_t kTicksALaunch = 1U << 30;

class CudaPaths final : public PathPool {
 public:
  CudaPaths(const Model& model, int device, const PoolPlan& plan)
      : queue_(model, device), plan_(plan) {
    initial_law_ = plan.initial_law(queue_.upload(origins_, std::span(plan.origins)).data());
    // The report is fetched whole, with the padding that no kernel writes.
    SVPF_CUDA(cudaMemsetAsync(report_.get(), 0, sizeof(RoundReport), queue_.stream()));
  }
  ~CudaPaths() override { queue_.close(); }

  void launch(const Brood& brood) override {
    const OnDevice on = queue_.enter();
    children_ = brood.children;
    const std::uint32_t count = children_.end();
    const std::uint32_t widest = *std::max_element(children_.size.begin(), children_.size.end());
    breed_kernel<<<dim3(blocks_of(widest), kReplicates), kBlockSize, 0, queue_.stream()>>>(
        brood, initial_law_, parents_.get(), paths_.reserve(count));
    SVPF_CUDA(cudaGetLastError());

    const auto ticks = static_cast<std::uint32_t>(plan_.path.all_ticks());
    const std::uint32_t window = std::clamp(kTicksALaunch / count, 1U, ticks);
    const std::uint32_t launches = (ticks + window - 1) / window;
    const std::size_t traced = plan_.traced < kReplicates ? children_.begin[plan_.traced] : count;
    const LegLog log{new_legs_.reserve(traced * launches), &report_.get()->legs,
                     static_cast<std::uint32_t>(legs_.size())};
    SVPF_CUDA(cudaMemsetAsync(log.count, 0, sizeof *log.count, queue_.stream()));
    for (std::uint32_t k = 0; k < launches; ++k, step_ += window) {
      queue_.kernels().climb(queue_.launch(), {plan_.path, stream(step_), static_cast<int>(window)},
                             {origins_.get(), paths_.get(), count, log});
    }
    legs_due_ = true;
  }

  SiftResults sift(const Sieve& sieve) override {
    const OnDevice on = queue_.enter();
    sift_kernel<<<dim3(1, kReplicates), kBlockSize, 0, queue_.stream()>>>(
        sieve, children_, paths_.get(), kept_.reserve(sieve.room.end()), report_.get());
    SVPF_CUDA(cudaGetLastError());
    const RoundReport report = queue_.download(report_.get(), 1).front();
    if (std::exchange(legs_due_, false)) {
      const std::vector<PathLeg> legs = queue_.download(new_legs_.get(), report.legs);
      legs_.insert(legs_.end(), legs.begin(), legs.end());
    }
    return report.results;
  }

  void promote() override { std::swap(parents_, kept_); }

  [[nodiscard]] std::vector<Trial> parents(std::uint32_t begin,
                                           std::uint32_t count) const override {
    return queue_.download(parents_.get() + begin, count);
  }
  [[nodiscard]] std::span<const PathLeg> legs() const override { return legs_; }
  [[nodiscard]] Normals normals(const PathLeg& leg, std::uint32_t tick) const override {
    const auto z = normals_of<Normals().size()>(stream(leg.first_step + tick), leg.slot);
    Normals precise{};
    std::copy(z.begin(), z.end(), precise.begin());
    return precise;
  }

 private:
  [[nodiscard]] Stream stream(std::uint32_t step) const {
    return {plan_.key, step, Purpose::advance};
  }

  DeviceQueue queue_;
  const PoolPlan& plan_;
  DeviceArray<Origin> origins_;
  DeviceArray<Trial> parents_{plan_.particles};
  DeviceArray<Trial> paths_{plan_.particles};
  DeviceArray<Trial> kept_{plan_.particles};
  DeviceArray<PathLeg> new_legs_;
  DeviceArray<RoundReport> report_{1};
  InitialLaw initial_law_{};
  Groups children_;
  std::vector<PathLeg> legs_;
  std::uint32_t step_ = 0;
  bool legs_due_ = false;
};

}  // namespace

std::unique_ptr<PathPool> make_cuda_paths(const PoolPlan& plan, int device) {
  return make_on_device<CudaPaths>(plan.model, device, plan);
}

}  // namespace svpf::detail
