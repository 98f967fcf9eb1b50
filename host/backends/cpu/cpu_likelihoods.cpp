#include "host/backends/cpu/cpu.hpp"
#include "host/backends/cpu/parallel.hpp"
#include "host/backends/cpu/processor.hpp"

namespace svpf::detail {
namespace {

/// A thread takes one quadrature filter at a time, and its vector units take the nodes.
class CpuLikelihoods final : public HostLikelihoods {
 public:
  CpuLikelihoods(const Model& model, int threads)
      : model_(model),
        threads_(thread_count(threads)),
        kernels_(*model->cpu.at(static_cast<std::size_t>(best_isa(*model)))) {}

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    grids_.resize(thetas.size());
    std::vector<double> log_likelihoods(thetas.size());
    const Stretch stretch =
        stretch_of(thetas, samples, after, grids_.data(), log_likelihoods.data());
    parallel_for(threads_, thetas.size(), [&](std::size_t k) {
      kernels_.integrate(model_->plain->object(), stretch, static_cast<int>(k));
    });
    return log_likelihoods;
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                            std::span<const Sample> samples) override {
    grids_.resize(thetas.size() * samples.size());
    std::vector<Shape> shapes(grids_.size());
    const Stretch stretch = stretch_of(thetas, samples, {}, grids_.data(), nullptr);
    parallel_for(threads_, thetas.size(), [&](std::size_t k) {
      kernels_.smooth(model_->plain->object(), stretch, static_cast<int>(k), shapes.data());
    });
    return shapes;
  }

 private:
  Model model_;
  int threads_;
  const CpuKernels& kernels_;
};

}  // namespace

std::unique_ptr<Likelihoods> make_cpu_likelihoods(const Model& model, int threads) {
  return std::make_unique<CpuLikelihoods>(model, threads);
}

}  // namespace svpf::detail
