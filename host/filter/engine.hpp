// The one filter loop, which joins the scales, the stepper, the learner and the reporter. It serves
// any model, algorithm and back end. algorithm.cpp has its heart.
#pragma once

#include "host/backends/factory/placement.hpp"
#include "host/filter/backlog.hpp"
#include "host/filter/stepper.hpp"
#include "host/learning/learner.hpp"

namespace svpf::detail {

class Engine {
 public:
  /// Each part's own piece of a checkpoint.
  struct State {
    Units units;
    ScaleEstimator scales;
    Stepper::State stepper;
    Learner::State learner;
    Reporter::State reporter;
  };

  /// Throws InputError for options or a state that make no sense, and DeviceError if `cuda` cannot
  /// run. A state with a cloud needs `load_cloud` next.
  Engine(const Model& model, const Options& options, Hardware hardware, const Marking& marking = {},
         State state = {});
  Engine(const Engine&) = delete;
  [[nodiscard]] State save() const;
  void load_cloud(std::string_view& bytes) { stepper_.load_cloud(bytes); }

  // These are as in `Filter`.
  std::size_t update(std::span<const Dated> observations, const Filter::Sink& sink = {},
                     const std::function<bool()>& stop = {});
  void finish(const Filter::Sink& sink = {});
  void watch_refreshes(Filter::RefreshWatch watch) { learner_.watch(std::move(watch)); }
  [[nodiscard]] bool started() const { return stepper_.steps() > 0U; }
  [[nodiscard]] Summary summary() const;
  void require_estimates() const;

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Placement& placement() const { return placement_; }
  [[nodiscard]] const Stepper& stepper() const { return stepper_; }
  [[nodiscard]] const Reporter& reporter() const { return (catch_up(), reporter_); }
  /// The observations so far, those of an unfinished warm-up included.
  [[nodiscard]] std::size_t taken() const {
    return stepper_.steps().value_or(0) + learner_.pending().size();
  }
  [[nodiscard]] std::span<const Dated> pending() const { return learner_.pending(); }
  /// The label of the latest; empty if there is none.
  [[nodiscard]] const std::string& last_time() const {
    return learner_.pending().empty() ? reporter().last().time : learner_.pending().back().time;
  }
  /// The options of risk, with the periods in a year as they now stand.
  [[nodiscard]] RiskOptions risk_options() const;
  /// Those so far. Unlike `summary`, it may be called after an error.
  [[nodiscard]] std::vector<Message> warnings() const;
  /// As in `Filter`.
  [[nodiscard]] Particles draw(std::size_t count, const Reshape& reshape = {}) const;
  [[nodiscard]] ForecastOrigin forecast_origin(std::size_t draws, std::size_t periods,
                                               const Reshape& reshape) const;
  [[nodiscard]] ScaleEstimator scale_estimator() const { return scales_.estimator(); }
  /// The mean size of the returns so far; 0 if they are too few.
  [[nodiscard]] double typical_size() const;

  /// The weighted means of the marks, at the latest estimate.
  [[nodiscard]] const Theta<double>& marks() const { return marks_; }
  void retune(const Theta<double>& fixed) { stepper_.retune(fixed); }
  void clear_marks() { stepper_.clear_marks(); }

 private:
  [[nodiscard]] bool reports_aside(std::size_t steps) const;
  std::size_t take_batch(std::span<const Dated> observations, Backlog& backlog);
  std::size_t take_steps(std::span<const ScaledObservation> data, Backlog& backlog);
  void require_survivors(const PlannedStep& step, double y, const std::string& time) const;
  /// Takes a refresh's cloud, and returns its moments. `before` are the old one's, if it had any.
  Moments adopt(const NewCloud& cloud, const Moments& before);
  [[nodiscard]] StepOutcome outcome_of(const ScaledObservation& observation,
                                       const PlannedStep& step, bool resamples,
                                       const RefreshResult& refresh, const Moments& moments) const;
  void deliver(const StepOutcome& outcome, const Estimate& estimate, const Filter::Sink& sink);
  void hold(Dated observation, const Filter::Sink& sink);
  [[nodiscard]] std::vector<Scale> pending_scales() const;
  void end_warm_up(const Filter::Sink& sink);
  void require_intact() const;
  /// Brings the reporter up to date, for a caller that looks at the filter from its `stop`.
  void catch_up() const;

  Policy policy_;
  Problem problem_;
  Placement placement_;
  std::string device_;
  ScaleStage scales_;
  Stepper stepper_;
  Learner learner_;
  Reporter reporter_;
  Theta<double> marks_{};
  mutable bool intact_ = true;  ///< no error has left it half way through a step
  Backlog* backlog_ = nullptr;  ///< that of the `update` under way
};

/// The way into a `Filter`.
struct Access {
  static Engine& engine(Filter& filter) { return *filter.engine_; }
  static const Engine& engine(const Filter& filter) { return *filter.engine_; }
  static Filter wrap(std::unique_ptr<Engine> engine) { return Filter(std::move(engine)); }
};

}  // namespace svpf::detail
