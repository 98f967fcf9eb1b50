#include "host/backends/cpu/cpu.hpp"
#include "host/backends/cpu/parallel.hpp"
#include "host/backends/cpu/processor.hpp"

namespace svpf::detail {
namespace {

/// A thread's vector units take the nodes or the particles of one filter, or several Gaussian
/// filters.
class CpuLikelihoods final : public HostLikelihoods {
 public:
  CpuLikelihoods(const Model& model, int threads)
      : model_(model),
        threads_(thread_count(threads)),
        kernels_(*model->cpu.at(static_cast<std::size_t>(best_isa(*model)))) {}

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    const Stretch stretch = prepare(thetas, samples, after, thetas.size());
    for_each_group(stretch,
                   [&](int first) { kernels_.integrate(model_->plain->object(), stretch, first); });
    return log_likelihoods_;
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                            std::span<const Sample> samples) override {
    const Stretch stretch = prepare(thetas, samples, {}, thetas.size() * samples.size());
    std::vector<Shape> shapes(laws_.grids.size());
    for_each_group(stretch, [&](int first) {
      kernels_.smooth(model_->plain->object(), stretch, first, shapes.data());
    });
    return model_->gridded ? shapes : smooth_normals(laws_.normals, samples.size());
  }

 private:
  Stretch prepare(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                  const std::optional<Datum<float>>& after, std::size_t laws) {
    laws_.grids.resize(model_->gridded ? laws : 0);
    laws_.normals.resize(model_->nearly_normal ? laws : 0);
    laws_.particles.resize(bank_.particle_numbers(laws));
    numbers_.resize(laws * BankWork::numbers_each(bank_.states, bank_.size));
    words_.resize(laws * BankWork::words_each(bank_.size));
    log_likelihoods_.resize(thetas.size());
    return stretch_of(thetas, samples, after, resident(), log_likelihoods_.data(),
                      {bank_.seed, bank_.twisted, numbers_.data(), words_.data()});
  }

  template <class Work>
  void for_each_group(const Stretch& stretch, const Work& work) const {
    const int size = kernels_.filters_at_once;
    parallel_for(threads_, (stretch.filters + size - 1) / size,
                 [&](std::size_t k) { work(static_cast<int>(k) * size); });
  }

  Model model_;
  int threads_;
  const CpuKernels& kernels_;
  std::vector<double> log_likelihoods_;
  std::vector<float> numbers_;
  std::vector<std::uint32_t> words_;
};

}  // namespace

std::unique_ptr<Likelihoods> make_cpu_likelihoods(const Model& model, int threads) {
  return std::make_unique<CpuLikelihoods>(model, threads);
}

}  // namespace svpf::detail
