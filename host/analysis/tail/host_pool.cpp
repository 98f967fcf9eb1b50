#include "host/analysis/tail/host_pool.hpp"

#include <algorithm>
#include <bit>

#include "host/backends/cpu/parallel.hpp"
#include "host/backends/cpu/processor.hpp"
#include "host/backends/factory/factory.hpp"
#include "host/backends/reference/plain_normal.hpp"
#include "svpf/filter.hpp"

namespace svpf::detail {
namespace {

class HostPool final : public PathPool {
 public:
  HostPool(const PoolPlan& plan, Hardware hardware)
      : plan_(plan),
        threads_(hardware.backend == BackendKind::cpu ? thread_count(hardware.threads) : 1),
        model_(plan.full ? make_model(FullLossPath{plan.path}) : make_model(LossPath{plan.path})),
        ticks_a_step_(plan.full ? FullLossPath::kTicksAStep : LossPath::kTicksAStep),
        slots_(std::clamp(std::bit_floor(plan.particles / 12), kTile, 1U << 16)),
        cloud_(
            make_cloud(model_, {.particles = slots_, .seed = plan.key, .learns = true}, hardware)),
        columns_(model_->states + model_->size(), std::vector<double>(slots_)) {
    level_weights(*cloud_, slots_);
  }

  void launch(const Brood& brood) override {
    children_ = brood.children;
    paths_.resize(children_.end());
    const InitialLaw initial_law = plan_.initial_law(plan_.origins.data());
    parallel_for(threads_, kReplicates, [&](std::size_t r) {
      for (std::uint32_t i = 0; i < children_.size[r]; ++i) {
        paths_[children_.begin[r] + i] =
            brood.child(initial_law, parents_.data(), static_cast<int>(r), i);
      }
    });
    climb();
  }

  SiftResults sift(const Sieve& sieve) override {
    kept_.resize(std::max<std::size_t>(kept_.size(), sieve.room.end()));
    SiftResults results{};
    parallel_for(threads_, kReplicates, [&](std::size_t r) {
      const std::uint32_t room = sieve.room.size[r];
      SiftResult sifted{};
      for (const Trial& path : std::span(paths_).subspan(children_.begin[r], children_.size[r])) {
        SiftResult verdict = sieve.judge(path);
        for (std::uint32_t copy = 0; copy < verdict.kept && sifted.kept + copy < room; ++copy) {
          kept_[sieve.room.begin[r] + sifted.kept + copy] = sieve.copy_of(path, copy);
        }
        verdict.tried = sifted.kept < room ? 1 : 0;
        sifted = sifted + verdict;
      }
      results[r] = sifted;
    });
    return results;
  }

  void promote() override { parents_.swap(kept_); }

  [[nodiscard]] std::vector<Trial> parents(std::uint32_t begin,
                                           std::uint32_t count) const override {
    return {parents_.begin() + begin, parents_.begin() + begin + count};
  }
  [[nodiscard]] std::span<const PathLeg> legs() const override { return legs_; }
  [[nodiscard]] Normals normals(const PathLeg& leg, std::uint32_t tick) const override {
    const Stream stream{plan_.key, leg.first_step + tick / ticks_a_step_, Purpose::advance};
    const int each = model_->states / ticks_a_step_;
    Normals z{};
    for (int k = 0; k < each; ++k) {
      z[k] = plain_normal(stream, leg.slot, static_cast<int>(tick % ticks_a_step_) * each + k);
    }
    return z;
  }

 private:
  /// The cloud takes this many ticks before the paths that have stopped make room for others.
  static constexpr int kTicksABatch = 12;

  void climb() {
    std::vector<Trial*> batch;
    for (auto next = paths_.begin();;) {
      std::erase_if(batch, [](const Trial* trial) { return !trial->runs(); });
      for (; next != paths_.end() && batch.size() < slots_; ++next) {
        if (next->runs()) {
          batch.push_back(&*next);
        }
      }
      if (batch.empty()) {
        return;
      }
      if (plan_.poll) {
        plan_.poll();
      }
      const int ticks = std::min(load(batch), kTicksABatch);
      const std::uint32_t first_step = step_;
      for (int k = 0; k < ticks; k += ticks_a_step_) {
        cloud_->advance({.index = step_++});
      }
      cloud_->collect();
      unload(batch, first_step);
    }
  }

  /// Returns the most ticks that a path has left.
  int load(std::span<Trial* const> batch) {
    const int states = model_->states;
    float longest = 0;
    for (std::size_t slot = 0; slot < batch.size(); ++slot) {
      const Trial& trial = *batch[slot];
      for (int k = 0; k < states; ++k) {
        columns_[k][slot] = trial.state[k];
      }
      for (int k = 0; k < model_->size(); ++k) {
        columns_[states + k][slot] = plan_.origins[trial.origin].values[k];
      }
      columns_[states + PathPlan::lower][slot] = trial.lower;
      columns_[states + PathPlan::upper][slot] = trial.upper;
      longest = std::max(longest, trial.state[PathPlan::ticks_left]);
    }
    // Any spare slots hold what an earlier batch left, and are not read back.
    for (int k = 0; k < std::ssize(columns_); ++k) {
      cloud_->write(k, columns_[k]);
    }
    return static_cast<int>(longest);
  }

  void unload(std::span<Trial* const> batch, std::uint32_t first_step) {
    for (int k = 0; k < model_->states; ++k) {
      columns_[k] = cloud_->read(k);
    }
    for (std::uint32_t slot = 0; slot < batch.size(); ++slot) {
      Trial& trial = *batch[slot];
      for (int k = 0; k < model_->states; ++k) {
        trial.state[k] = static_cast<float>(columns_[k][slot]);
      }
      if (trial.traced()) {
        legs_.push_back({trial.leg, slot, first_step, trial.state[PathPlan::ticks_left]});
        trial.leg = legs_.size() - 1;
      }
    }
  }

  const PoolPlan& plan_;
  int threads_;
  Model model_;
  int ticks_a_step_;
  std::uint32_t slots_;
  std::unique_ptr<Cloud> cloud_;
  std::vector<std::vector<double>> columns_;
  std::vector<Trial> parents_;
  std::vector<Trial> paths_;
  std::vector<Trial> kept_;
  Groups children_;
  std::vector<PathLeg> legs_;
  std::uint32_t step_ = 0;
};

}  // namespace

std::unique_ptr<PathPool> make_host_pool(const PoolPlan& plan, Hardware hardware) {
  return std::make_unique<HostPool>(plan, hardware);
}

}  // namespace svpf::detail
