#include "host/analysis/tail/subsets.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "host/backends/cpu/parallel.hpp"
#include "host/model/coordinates.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/weights.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kChain = 5;  ///< its states; about one in so many passes the next level
constexpr std::size_t kMostSubsets = 60;
constexpr std::size_t kMostNormals = 1 << 22;  ///< of one replicate

/// Paths as functions of their normals. The first chooses the origin.
class NormalPaths {
 public:
  NormalPaths(const PathStart& start, const TailOptions& options)
      : model_(*start.model), last_(start.last), periods_(options.horizon), loss_(options.loss) {
    for (const std::vector<double>& draw : start.draws) {
      Start& own =
          starts_.emplace_back(Start{{}, values_of(std::span(draw).subspan(model_.states))});
      std::copy_n(draw.begin(), model_.states, own.x.begin());
      own.variance =
          model_.plain->observation(own.x, own.p, last_.value_or(Datum<double>()), {}, nullptr)
              .variance;
      own.variance = std::isnan(own.variance) ? 0 : own.variance;
    }
    // Neighbours are then alike, so a chain can move among them.
    std::ranges::stable_sort(starts_, {}, &Start::variance);
  }

  [[nodiscard]] std::size_t normals() const {
    return 1 + model_.start_normals + periods_ * (model_.normals + model_.reading_normals);
  }

  /// The worst loss on the way, up to the one that is asked for. NaN counts as none.
  double loss_of(std::span<const double> z, Simulation* path = nullptr) const {
    const auto take = [&](std::size_t count) {
      return std::exchange(z, z.subspan(count)).first(count);
    };
    const double share = std::erfc(-take(1)[0] / std::numbers::sqrt2) / 2;
    const Start& start = starts_[std::min(
        static_cast<std::size_t>(share * static_cast<double>(starts_.size())), starts_.size() - 1)];
    const std::span<const double> first = take(model_.start_normals);
    PlainState x = last_ ? start.x : model_.plain->draw_initial(start.p, first);
    std::array<Datum<double>, 2> data{last_.value_or(Datum<double>())};
    double lost = 0;
    double worst = -HUGE_VAL;
    for (std::size_t t = 0; t < periods_ && worst < loss_; ++t) {
      const Datum<double>& previous = data[t % 2];
      Datum<double>& now = data[1 - t % 2];
      x = model_.plain->draw_next(x, start.p, previous, now, take(model_.normals));
      model_.plain->observe(x, start.p, previous, now, take(model_.reading_normals));
      worst = std::max(worst, lost -= now.y[0]);
      if (path != nullptr) {
        path->x.push_back(x[0]);
        path->y.push_back(now.y[0]);
      }
    }
    return worst;
  }

 private:
  struct Start {
    PlainState x;
    Values<double> p;
    double variance = 0;
  };

  const Binding& model_;
  std::optional<Datum<double>> last_;
  std::size_t periods_;
  double loss_;
  std::vector<Start> starts_;
};

/// A level of loss, and how far a chain's proposals go beyond it.
struct Subset {
  double loss;
  double stride;
};

class PathCrowd {
 public:
  PathCrowd(const NormalPaths& paths, std::size_t size, const Stream& stream)
      : paths_(paths),
        random_(host_generator(stream)),
        normals_(size * paths.normals()),
        losses_(size) {
    std::ranges::generate(normals_, [&] { return normal_(random_); });
    for (std::size_t i = 0; i < size; ++i) {
      losses_[i] = paths.loss_of(of(i));
    }
  }

  [[nodiscard]] std::span<const double> of(std::size_t i) const {
    return std::span(normals_).subspan(i * paths_.normals(), paths_.normals());
  }

  [[nodiscard]] std::vector<std::size_t> beyond(double loss) const {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < losses_.size(); ++i) {
      if (losses_[i] >= loss) {
        found.push_back(i);
      }
    }
    return found;
  }

  /// The next level above `floor`. It is infinite if no path is above that.
  [[nodiscard]] double next_level(double floor) const {
    std::vector<double> sorted = losses_;
    std::ranges::sort(sorted);
    const auto found =
        std::upper_bound(sorted.end() - std::ssize(sorted) / kChain, sorted.end(), floor);
    return found == sorted.end() ? HUGE_VAL : *found;
  }

  /// Replaces the paths by chains from those beyond the subset. Returns the share of moves made.
  double enter(const Subset& subset) {
    const std::vector<std::size_t> starts = beyond(subset.loss);
    const std::size_t chains = losses_.size() / kChain;
    const double offset = std::uniform_real_distribution<>()(random_);
    const double kept = std::sqrt(1 - square(subset.stride));
    std::vector<double> normals;
    std::vector<double> losses;
    double moves = 0;
    for (std::size_t chain = 0; chain < chains; ++chain) {
      const double place = (static_cast<double>(chain) + offset) / static_cast<double>(chains);
      const std::size_t start =
          starts[static_cast<std::size_t>(place * static_cast<double>(starts.size()))];
      std::vector<double> z(of(start).begin(), of(start).end());
      std::vector<double> tried = z;
      double loss = losses_[start];
      for (std::size_t link = 0; link < kChain; ++link) {
        if (link > 0) {  // This proposal leaves the normals' law as it is.
          std::ranges::transform(z, tried.begin(), [&](double own) {
            return kept * own + subset.stride * normal_(random_);
          });
          if (const double found = paths_.loss_of(tried); found >= subset.loss) {
            z.swap(tried);
            loss = found;
            ++moves;
          }
        }
        normals.insert(normals.end(), z.begin(), z.end());
        losses.push_back(loss);
      }
    }
    normals_ = std::move(normals);
    losses_ = std::move(losses);
    return moves / static_cast<double>(chains * (kChain - 1));
  }

 private:
  const NormalPaths& paths_;
  std::mt19937_64 random_;
  std::normal_distribution<> normal_;
  std::vector<double> normals_;
  std::vector<double> losses_;
};

std::vector<Subset> choose_subsets(PathCrowd pilot, const TailOptions& options) {
  std::vector<Subset> subsets;
  for (Subset next{pilot.next_level(-HUGE_VAL), 0.7};
       next.loss < options.loss && subsets.size() < kMostSubsets;) {
    subsets.push_back(next);
    const double moved = pilot.enter(next);
    next = {pilot.next_level(next.loss), std::min(next.stride * std::exp(moved - 0.45), 0.95)};
    if (options.poll) {
      options.poll();
    }
  }
  return subsets;
}

/// One replicate, with up to `options.paths` of those that got there.
struct SubsetRun {
  double estimate = 1;
  int passed = 0;
  std::vector<Simulation> paths;

  SubsetRun() = default;
  SubsetRun(const NormalPaths& all, std::size_t size, std::span<const Subset> subsets,
            const TailOptions& options, const Stream& stream) {
    PathCrowd crowd(all, size, stream);
    const auto pass = [&](double loss) {
      estimate *= static_cast<double>(crowd.beyond(loss).size()) / static_cast<double>(size);
      return estimate > 0;
    };
    for (; passed < std::ssize(subsets) && pass(subsets[passed].loss); ++passed) {
      crowd.enter(subsets[passed]);
    }
    const std::vector<std::size_t> arrived =
        pass(options.loss) ? crowd.beyond(options.loss) : std::vector<std::size_t>();
    const std::size_t count = std::min<std::size_t>(options.paths, arrived.size());
    for (std::size_t k = 0; k < count; ++k) {
      all.loss_of(crowd.of(arrived[k * arrived.size() / count]), &paths.emplace_back());
    }
  }
};

}  // namespace

Replicates simulate_subsets(const PathStart& start, const TailOptions& options, int threads,
                            Tail& tail) {
  const NormalPaths paths(start, options);
  const std::size_t most = std::max<std::size_t>(kMostNormals / paths.normals(), 50);
  const auto whole = [&](std::size_t size) { return (std::min(size, most) / kChain + 1) * kChain; };
  const auto stream = [&](std::size_t k) {
    return Stream{options.seed, static_cast<std::uint32_t>(k), Purpose::simulate};
  };
  const std::vector<Subset> subsets =
      options.method == TailMethod::plain
          ? std::vector<Subset>()
          : choose_subsets({paths, whole(4000), stream(kReplicates)}, options);
  tail.levels = static_cast<int>(subsets.size());

  std::vector<SubsetRun> runs(kReplicates);
  for (std::size_t first = 0; first < runs.size(); first += threads) {
    host_for(threads, std::min<std::size_t>(threads, runs.size() - first), [&](std::size_t k) {
      runs[first + k] = {paths, whole(options.particles / kReplicates), subsets, options,
                         stream(first + k)};
    });
    if (options.poll) {
      options.poll();
    }
  }
  Replicates replicates;
  std::vector<const Simulation*> arrivals;
  for (std::size_t r = 0; r < runs.size(); ++r) {
    replicates.estimates[r] = runs[r].estimate;
    replicates.levels_passed = std::max(replicates.levels_passed, runs[r].passed);
    for (const Simulation& path : runs[r].paths) {
      arrivals.push_back(&path);
      replicates.log_weights.push_back(
          std::log(runs[r].estimate / static_cast<double>(runs[r].paths.size())));
    }
  }
  if (!arrivals.empty()) {
    for (const std::uint32_t k :
         systematic(normalised(replicates.log_weights), options.paths, 0.5)) {
      tail.paths.push_back(*arrivals[k]);
    }
  }
  return replicates;
}

}  // namespace svpf::detail
