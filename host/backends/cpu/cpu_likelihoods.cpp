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
      : HostLikelihoods(model),
        threads_(thread_count(threads)),
        kernels_(*model->cpu.at(static_cast<std::size_t>(best_isa(*model)))) {}

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    run(prepare(thetas, samples, after, thetas.size()), nullptr, false);
    return log_likelihoods_;
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                            std::span<const Sample> samples) override {
    const FilterWork work = prepare(thetas, samples, {}, thetas.size() * samples.size());
    std::vector<Shape> shapes(laws_.grids.size());
    run(work, shapes.data(), true);
    return shapes.empty() ? smooth_normals(laws_.normals, samples.size()) : shapes;
  }

 private:
  FilterWork prepare(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                     const std::optional<Datum<float>>& after, std::size_t laws) {
    reserve(laws);
    numbers_.resize(laws *
                    BankWork::numbers_each(bank_.states, model_->bank_normals(), bank_.size));
    words_.resize(laws * BankWork::words_each(bank_.size));
    log_likelihoods_.resize(thetas.size());
    return stretch_of(thetas, samples, after, resident(), log_likelihoods_.data(),
                      {bank_.seed, bank_.twisted, numbers_.data(), words_.data()});
  }

  void run(const FilterWork& work, Shape* shapes, bool smooths) const {
    const int size = kernels_.filters_at_once;
    const std::size_t groups = (work.filters + size - 1) / size;
    // A watcher hears of it about ten times a second.
    const std::size_t each = std::size_t{std::max(bank_.size, 256U)} * std::max(work.steps, 1);
    const std::size_t at_once = poll_ ? threads_ * ((1U << 26) / each + 2) : groups;
    for (std::size_t first = 0; first < groups; first += at_once) {
      reach(first, groups);
      parallel_for(threads_, std::min(at_once, groups - first), [&](std::size_t k) {
        kernels_.small_filters(model_->plain->object(), work, static_cast<int>(first + k) * size,
                               shapes, smooths);
      });
    }
  }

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
