#pragma once

#include <functional>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "host/backends/profile.hpp"
#include "host/model/binding.hpp"

namespace svpf::detail {

/// The filters' laws, in the host's memory. Only one kind is in use.
struct SavedLaws {
  std::vector<Grid> grids;
  std::vector<NormalLaw<float>> normals;
  std::vector<float> particles;  ///< see `Laws::column`
};

/// How a bank of particle filters takes its next stretch.
struct BankPlan {
  int states = 0;
  std::uint32_t size = 0;
  std::uint64_t seed = 0;
  bool twisted = false;
};

/// How many of each of `SavedLaws` some filters keep.
struct LawCounts {
  std::size_t grids = 0;
  std::size_t normals = 0;
  std::size_t particles = 0;

  static LawCounts of(const Binding& model, std::size_t filters, const BankPlan& bank) {
    return model.small_filter == kBank       ? LawCounts{0, 0, filters * bank.states * bank.size}
           : model.small_filter == kGaussian ? LawCounts{0, filters}
                                             : LawCounts{filters * model.regimes};
  }
  static LawCounts of(const SavedLaws& laws) {
    return {laws.grids.size(), laws.normals.size(), laws.particles.size()};
  }
  bool operator==(const LawCounts&) const = default;
};

/// Takes the shapes of `steps` steps from `first` on, for each of some filters in turn.
using ShapeSink =
    std::function<void(std::span<const Shape> shapes, std::size_t first, std::size_t steps)>;

/// A source of likelihoods. It takes many values of theta through a stretch of data, each with a
/// small filter of its own, and keeps each filter's law of the state. Every call waits.
class Likelihoods : public Stopwatch {
 public:
  /// The log-likelihoods of `samples`, from the initial law. Given the datum `after` which they
  /// follow, the filters go on from where the last call left them.
  virtual std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                        std::span<const Sample> samples,
                                        std::optional<Datum<float>> after) = 0;
  /// Forward and backward: every step of the first theta, then of the next. It overwrites the
  /// filters of `integrate`. Neither a bank nor a wide grid can do this.
  virtual std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                                    std::span<const Sample> samples) = 0;
  /// The same within bounded memory. Unless a back end knows better, it takes a few thetas at once.
  virtual void smooth_in_parts(std::span<const Theta<float>> thetas,
                               std::span<const Sample> samples, const ShapeSink& take);

  /// The filters' laws where the back end keeps them, for its cloud to `scatter`.
  [[nodiscard]] virtual Laws resident() = 0;
  [[nodiscard]] virtual SavedLaws save() const = 0;
  virtual void load(const SavedLaws& laws) = 0;

  /// A bank needs this before each stretch.
  void plan(const BankPlan& bank) { bank_ = bank; }
  /// `integrate` tells any `poll` the share of its work that is done, from 0 on. That may throw.
  void watch(std::function<void(double)> poll) { poll_ = std::move(poll); }

 protected:
  /// Keeps no more than `laws` at once, or those of one theta.
  void smooth_by_thetas(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                        std::size_t laws, const ShapeSink& take);

  void reach(std::size_t done, std::size_t total) const {
    if (poll_) {
      poll_(static_cast<double>(done) / static_cast<double>(total));
    }
  }

  BankPlan bank_;
  std::function<void(double)> poll_;
};

/// One whose laws are in the host's memory.
class HostLikelihoods : public Likelihoods {
 public:
  explicit HostLikelihoods(Model model) : model_(std::move(model)) {}
  [[nodiscard]] Laws resident() final {
    return {laws_.grids.data(), laws_.normals.data(), laws_.particles.data(),
            bank_.states,       bank_.size,           model_->regimes,
            model_->warp};
  }
  [[nodiscard]] SavedLaws save() const final { return laws_; }
  void load(const SavedLaws& laws) final { laws_ = laws; }

 protected:
  void reserve(std::size_t filters) {
    const auto [grids, normals, particles] = LawCounts::of(*model_, filters, bank_);
    laws_.grids.resize(grids);
    laws_.normals.resize(normals);
    laws_.particles.resize(particles);
  }

  Model model_;
  SavedLaws laws_;
};

/// The smoother of Rauch, Tung and Striebel. `laws` has `steps` for each filter in turn.
std::vector<Shape> smooth_normals(std::span<const NormalLaw<float>> laws, std::size_t steps);

/// A path of the state given all the data, drawn backwards over the laws of one filter.
std::vector<PlainState> draw_normal_path(std::span<const NormalLaw<float>> laws,
                                         std::mt19937_64& random);

/// All the memory is where the kernels run.
inline FilterWork stretch_of(std::span<const Theta<float>> thetas, std::span<const Sample> samples,
                             const std::optional<Datum<float>>& after, Laws laws,
                             double* log_likelihoods, BankWork bank) {
  return {.thetas = thetas.data(),
          .laws = laws,
          .log_likelihoods = log_likelihoods,
          .filters = static_cast<int>(thetas.size()),
          .samples = samples.data(),
          .steps = static_cast<int>(samples.size()),
          .restart = !after,
          .previous = after.value_or(Datum<float>()),
          .bank = bank};
}

}  // namespace svpf::detail
