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

/// Adds up `count` partials that lie `apart`, in double and in a fixed order. Returns their
/// reference.
float combine(const float* partials, std::size_t count, std::size_t apart, std::span<double> sums) {
  float reference = -kInfinity;
  for (std::size_t chunk = 0; chunk < count; ++chunk) {
    reference = std::max(reference, partials[chunk * apart]);
  }
  std::ranges::fill(sums, 0);
  for (const float* partial = partials; count-- > 0; partial += apart) {
    const double factor = std::exp(static_cast<double>(partial[0]) - reference);
    for (int k = 0; k < std::ssize(sums); ++k) {
      sums[k] += partial[1 + k] * rescaling(k, factor);
    }
  }
  return reference;
}

class CpuCloud final : public SweepCloud {
 public:
  CpuCloud(const Model& model, const Setup& setup, int threads)
      : SweepCloud(model, setup),
        threads_(thread_count(threads)),
        kernels_(*model->cpu.at(static_cast<std::size_t>(best_isa(*model)))),
        pages_(checked_bytes()),
        resampler_(setup_, kernels_, threads_),
        chunks_((padded() + kChunk - 1) / kChunk) {
    std::fill_n(attach(pages_.floats()), kTile, -kInfinity);
  }

  void select(const Step& step) override {
    if (!halted_) {
      resampler_.select(log_weights(), statistics_, step, ancestor_column());
    }
  }

  void scatter(std::span<const Theta<float>> thetas, Laws laws,
               std::span<const std::uint32_t> starts, std::uint32_t step) override {
    const Scatter request{thetas.data(),  laws,           starts.data(),
                          model_->states, model_->size(), stream(step, Purpose::scatter)};
    if (model_->small_filter == kGaussian) {
      parallel_for(threads_, 2 * chunks_, [&](std::size_t part) {
        const auto first = static_cast<std::uint32_t>(part / 2 * kChunk);
        const int state = static_cast<int>(part % 2);
        kernels_.normals(request.stream, first, std::min(kChunk, padded() - first),
                         Scatter::kNormalDraw + state, cloud()[state] + first);
      });
    }
    parallel_for(threads_, thetas.size(),
                 [&](std::size_t k) { scatter_one(request, static_cast<int>(k)); });
  }

  std::vector<double> sample(std::size_t count) override {
    if (count == 0 || count > setup_.particles) {
      return SweepCloud::sample(count);
    }
    select_evenly();
    std::vector<double> draws(count * (columns() - 1));
    parallel_for(threads_, columns() - 1, [&](std::size_t k) {
      for (std::size_t i = 0; i < count; ++i) {
        draws[k * count + i] =
            cloud()[static_cast<int>(k)]
                   [ancestor_column()[(2 * i + 1) * setup_.particles / (2 * count)]];
      }
    });
    return draws;
  }

  [[nodiscard]] CloudStatistics statistics() const override { return statistics_; }
  void restore(const CloudStatistics& statistics) override { statistics_ = statistics; }

 private:
  [[nodiscard]] std::size_t checked_bytes() const {
    const std::size_t bytes = cloud_words() * sizeof(float);
    require_host_memory(setup_.particles,
                        bytes / padded() + CpuResampler::bytes_each(setup_.resampling));
    return bytes;
  }

  bool try_run(const Sweep& sweep) override {
    if (halted_) {
      return true;
    }
    const std::size_t each =
        1 + Layout{model_->states, model_->size(), true, model_->size()}.size();
    partials_.resize(std::max(partials_.size(), chunks_ * each));
    std::optional<Layout> layout;
    parallel_for(threads_, chunks_, [&](std::size_t chunk) {
      const auto begin = static_cast<std::uint32_t>(chunk * kChunk);
      const std::optional<Layout> kept =
          kernels_.sweep(model_->plain->object(), sweep, statistics_, begin,
                         std::min(begin + kChunk, padded()), &partials_[chunk * each]);
      if (chunk == 0) {
        layout = kept;
      }
    });
    if (!layout) {
      return false;
    }
    std::array<double, kMaxSums> sums{};
    const float reference =
        combine(partials_.data(), chunks_, each, std::span(sums).first(layout->size()));
    Reduction& reduction = done_.emplace_back();
    SumsToMoments(*layout, sums.data(), statistics_, reduction).all(reference, sweep.reset_total());
    halted_ = reduction.halts(sweep.halt_below);
    return true;
  }

  void run_window(const Sweep& sweep, const Window& request, bool /*again*/) override {
    Window window = request;
    if (window.pilot > 0) {
      carry(sweep, window, window.pilot, 8);
      const auto ends = [&](const StepSums& step) {
        return window.ends(step.reference, static_cast<float>(step.sums[Layout::total]),
                           static_cast<float>(step.sums[Layout::squares]));
      };
      const auto steps = std::span(window_sums_.each).first(window.steps - 1);
      window.steps = 1 + static_cast<int>(std::ranges::find_if(steps, ends) - steps.begin());
      window.pilot = 0;
    }
    carry(sweep, window, padded() / kTile, kChunk / kTile);
  }

  /// Takes tiles through a window, in chunks of `tiles_each`.
  void carry(const Sweep& sweep, const Window& window, std::uint32_t tiles,
             std::uint32_t tiles_each) {
    const std::size_t chunks = (tiles + tiles_each - 1) / tiles_each;
    const std::size_t size = window_layout().size();
    const std::size_t each = window.steps * (1 + size);
    partials_.resize(std::max(partials_.size(), chunks * each));
    parallel_for(threads_, chunks, [&](std::size_t chunk) {
      const auto first = static_cast<std::uint32_t>(chunk * tiles_each);
      kernels_.window(model_->plain->object(), sweep, window, statistics_, first,
                      std::min(tiles_each, tiles - first), &partials_[chunk * each]);
    });
    window_sums_.steps = window.steps;
    parallel_for(threads_, window.steps, [&](std::size_t t) {
      StepSums& step = window_sums_.each[t];
      step.reference =
          combine(&partials_[t * (1 + size)], chunks, each, std::span(step.sums).first(size));
    });
  }

  const WindowSums& wait_for_window(CloudStatistics& statistics) override {
    wait(0);
    statistics = statistics_;
    return window_sums_;
  }

  std::vector<Reduction> wait(std::size_t /*queued*/) override {
    halted_ = false;
    return std::exchange(done_, {});
  }

  void copy(void* to, const void* from, std::size_t bytes) const override {
    std::memcpy(to, from, bytes);
  }

  void scatter_one(const Scatter& request, int k) const {
    const std::uint32_t begin = request.starts[k];
    const std::uint32_t end = request.starts[k + 1];
    if (model_->small_filter == kGrid || model_->small_filter == kWideGrid) {
      scatter_grid(request, k);
    } else if (model_->small_filter == kGaussian) {
      request.shape(k, cloud()[0] + begin, cloud()[1] + begin, end - begin);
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
    const int regimes = request.laws.regimes;
    const double offset = request.offset(k);
    double cumulative = 0;
    std::uint32_t child = begin;
    // The node of most mass takes what rounding leaves over.
    std::array<float, 3> heaviest{-kInfinity};
    const auto fill = [&](std::uint32_t next, float x, float regime) {
      std::fill(cloud()[0] + child, cloud()[0] + next, x);
      if (regimes > 1) {
        std::fill(cloud()[1] + child, cloud()[1] + next, regime);
      }
      child = next;
    };
    for (int regime = 0; regime < regimes; ++regime) {
      const Grid& grid = request.laws.grids[k * regimes + regime];
      for (int node = 0; node < grid.size && child < end; ++node) {
        cumulative += std::exp(grid.log_mass[node]);
        const double before = std::ceil(std::min(cumulative, 1.0) * (end - begin) - offset);
        const float x = request.laws.warp.state(grid.first + static_cast<float>(node) * grid.step);
        fill(begin + std::uint32_t(before), x, static_cast<float>(regime));
        heaviest = std::max(heaviest, {grid.log_mass[node], x, static_cast<float>(regime)});
      }
    }
    fill(end, heaviest[1], heaviest[2]);
  }

  int threads_;
  const CpuKernels& kernels_;
  Pages pages_;
  CpuResampler resampler_;
  std::size_t chunks_;
  std::vector<float> partials_;  ///< see `CpuKernels`
  WindowSums window_sums_{};
  std::vector<Reduction> done_;
  CloudStatistics statistics_;
  bool halted_ = false;
};

}  // namespace

std::unique_ptr<Cloud> make_cpu_cloud(const Model& model, const Setup& setup, int threads) {
  return std::make_unique<CpuCloud>(model, setup, threads);
}

}  // namespace svpf::detail
