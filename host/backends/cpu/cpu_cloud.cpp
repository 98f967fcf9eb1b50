#include "host/backends/cpu/cpu.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <new>
#include <utility>

#include "host/backends/cpu/parallel.hpp"
#include "host/backends/cpu/processor.hpp"
#include "host/backends/cpu/resampler.hpp"
#include "host/backends/sweep_cloud.hpp"
#include "kernels/stages/moments.hpp"

namespace svpf::detail {
namespace {

/// Zeroed memory, on huge pages where the system grants them.
class Pages {
 public:
  explicit Pages(std::size_t bytes)
      : bytes_(bytes),
        memory_(mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
    if (memory_ == MAP_FAILED) {
      throw std::bad_alloc();
    }
    madvise(memory_, bytes, MADV_HUGEPAGE);
  }
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages() { munmap(memory_, bytes_); }

  [[nodiscard]] float* floats() const { return static_cast<float*>(memory_); }

 private:
  std::size_t bytes_;
  void* memory_;
};

class CpuCloud final : public SweepCloud {
 public:
  CpuCloud(const Model& model, const Setup& setup, int threads)
      : SweepCloud(model, setup),
        threads_(thread_count(threads)),
        kernels_(*model->cpu.at(static_cast<std::size_t>(best_isa(*model)))),
        pages_(checked_bytes()),
        resampler_(setup_, kernels_, threads_),
        partials_((padded() + kChunk - 1) / kChunk) {
    attach(pages_.floats());
  }

  void select(const Step& step) override {
    if (!halted_) {
      resampler_.select(log_weights(), control_, step, ancestor_column());
    }
  }

  void scatter(std::span<const Theta<float>> thetas, Laws laws,
               std::span<const std::uint32_t> starts, std::uint32_t step) override {
    const Scatter request{thetas.data(),  laws,           starts.data(),
                          model_->states, model_->size(), stream(step, Purpose::scatter)};
    prepared_ = false;
    parallel_for(threads_, thetas.size(),
                 [&](std::size_t k) { scatter_one(request, static_cast<int>(k)); });
  }

  [[nodiscard]] Control control() const override { return control_; }
  void restore(const Control& control) override { control_ = control; }

 private:
  [[nodiscard]] std::size_t checked_bytes() const {
    const std::size_t bytes = cloud_words() * sizeof(float);
    require_host_memory(setup_.particles,
                        bytes / padded() + CpuResampler::bytes_each(setup_.resampling));
    return bytes;
  }

  void run(const Sweep& request) override {
    if (halted_) {
      return;
    }
    Sweep sweep = request;
    sweep.prepared = std::exchange(prepared_, sweep.kind == PassKind::advance);
    Layout layout;
    parallel_for(threads_, partials_.size(), [&](std::size_t chunk) {
      const auto begin = static_cast<std::uint32_t>(chunk * kChunk);
      const Layout kept = kernels_.sweep(model_->plain->object(), sweep, control_, begin,
                                         std::min(begin + kChunk, padded()), partials_[chunk]);
      if (chunk == 0) {
        layout = kept;
      }
    });
    reduce(layout, sweep);
  }

  /// Combines the chunks' sums in double, in a fixed order.
  void reduce(const Layout& layout, const Sweep& sweep) {
    float reference = -kInfinity;
    for (const Partial& partial : partials_) {
      reference = std::max(reference, partial.reference);
    }
    std::array<double, kMaxSums> sums{};
    for (const Partial& partial : partials_) {
      const double factor = std::exp(static_cast<double>(partial.reference) - reference);
      for (int k = 0; k < layout.size(); ++k) {
        sums[k] += partial.sums[k] * rescaling(k, factor);
      }
    }
    Reduction& reduction = done_.emplace_back();
    const Conclusion conclusion(layout, sums.data(), control_, reduction);
    conclusion.weights(reference, sweep.entering());
    for (int j = 0; j < layout.states + layout.parameters; ++j) {
      conclusion.quantity(j);
    }
    for (int j = 0; j < Layout::risk_size; ++j) {
      conclusion.risk(j);
    }
    Matrix<float> scratch;
    conclusion.covariance(scratch);
    halted_ = reduction.halts(sweep.halt_below);
  }

  std::vector<Reduction> wait(std::size_t /*queued*/) override {
    halted_ = false;
    return std::exchange(done_, {});
  }

  void copy(void* to, const void* from, std::size_t bytes) const override {
    prepared_ = false;
    std::memcpy(to, from, bytes);
  }

  void scatter_one(const Scatter& request, int k) const {
    const std::uint32_t begin = request.starts[k];
    const std::uint32_t end = request.starts[k + 1];
    if (model_->small_filter == kGrid) {
      scatter_grid(request, k);
    } else {
      for (std::uint32_t i = begin; i < end; ++i) {
        request.draw_state(k, i, cloud());
      }
    }
    for (int j = 0; j < request.parameters; ++j) {
      float* const column = cloud()[model_->states + j];
      std::fill(column + begin, column + end, request.thetas[k][j]);
    }
    std::fill(log_weights() + begin, log_weights() + end, 0.0F);
  }

  /// Each node takes a run of the grid's particles, in proportion to its mass.
  void scatter_grid(const Scatter& request, int k) const {
    const std::uint32_t begin = request.starts[k];
    const std::uint32_t end = request.starts[k + 1];
    const Grid& grid = request.laws.grids[k];
    const double offset = request.offset(k);
    double cumulative = 0;
    std::uint32_t child = begin;
    for (int node = 0; node < grid.size && child < end; ++node) {
      cumulative += std::exp(grid.log_mass[node]);
      const double before = std::ceil(std::min(cumulative, 1.0) * (end - begin) - offset);
      const std::uint32_t next = node + 1 < grid.size ? begin + std::uint32_t(before) : end;
      std::fill(cloud()[0] + child, cloud()[0] + next,
                grid.first + static_cast<float>(node) * grid.step);
      child = next;
    }
  }

  int threads_;
  const CpuKernels& kernels_;
  Pages pages_;
  CpuResampler resampler_;
  std::vector<Partial> partials_;
  std::vector<Reduction> done_;
  Control control_;
  bool halted_ = false;
  mutable bool prepared_ = false;  ///< nothing has touched the cloud since a step in place
};

}  // namespace

std::unique_ptr<Cloud> make_cpu_cloud(const Model& model, const Setup& setup, int threads) {
  return std::make_unique<CpuCloud>(model, setup, threads);
}

}  // namespace svpf::detail
