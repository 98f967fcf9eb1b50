#pragma once

#include "host/backend/placement.hpp"
#include "host/filter/loop_state.hpp"
#include "host/filter/policy.hpp"

namespace svpf::detail {

/// For the tangent and smooth filters.
struct Marking {
  Marks marks = Marks::none;
  std::vector<std::map<std::string, double>> others;  ///< at most one for each parameter
};

/// The one filter loop. It drives any back end, for any model and algorithm.
/// loop.cpp has the steps, loop_start.cpp the warm-up, and loop_results.cpp what users see.
class Loop {
 public:
  Loop(Model model, Options options, Hardware hardware, LoopState state = {}, Marking marking = {});

  std::size_t update(std::span<const Observation> observations, const Filter::Sink& sink,
                     const std::function<bool()>& stop);
  void finish(const Filter::Sink& sink);

  [[nodiscard]] bool started() const { return state_.cursor.index > 0; }
  [[nodiscard]] bool forecasts_each_step() const {
    return model_->volatility && options_.risk.each_step;
  }
  [[nodiscard]] Summary summary() const;
  [[nodiscard]] std::vector<std::vector<double>> draw(std::size_t count) const;
  [[nodiscard]] Forecast forecast(int periods) const;

  /// The observation's time or, if it has none, its count from 1.
  static std::string label(const Observation& observation, std::size_t index);

  /// The label of the latest observation taken; empty if there is none.
  [[nodiscard]] const std::string& last_time() const {
    return state_.pending.empty() ? state_.last.time : state_.pending.back().time;
  }

  /// Throws if an earlier error left the cloud half way through a step.
  void require_intact() const;

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const Policy& policy() const { return policy_; }
  [[nodiscard]] const Placement& placement() const { return placement_; }
  /// The weighted means of the marks, at the latest estimate.
  [[nodiscard]] const Theta<double>& marks() const { return marks_; }
  [[nodiscard]] const LoopState& state() const { return state_; }
  [[nodiscard]] Backend& backend() const { return *backend_; }

 private:
  /// A step that leaves this share of the particles triggers a refresh.
  static constexpr double kCollapse = 0.02;

  [[nodiscard]] bool learns() const { return !space_.free().empty(); }
  [[nodiscard]] Setup setup() const;

  std::size_t take_steps(std::span<const Observation> observations, const Filter::Sink& sink);
  [[nodiscard]] std::size_t batch_size() const;
  [[nodiscard]] Step plan(const Observation& observation, Cursor& cursor) const;
  [[nodiscard]] Observed<double> scaled(double y, double& tick) const;
  void queue(const Step& step, bool surveyed);
  Estimate conclude(const Observation& observation, Moments moments);
  void remember(const Step& step, const Moments& moments);
  Moments refresh(const Moments& before, const std::string& time);
  void require_population(const std::string& time) const;
  Moments settle(const std::string& time);
  [[nodiscard]] Refresh posterior(Backend& backend) const;

  void start_from_prior();
  void warm_up(const Observation& observation, const Filter::Sink& sink);
  void end_warm_up(const Filter::Sink& sink);
  void choose_units();
  void draw_first_cloud(const std::string& time);
  void emit_warm_up(const Moments& posterior, const Filter::Sink& sink);

  [[nodiscard]] Estimate describe(const Moments& moments, bool with_risk) const;
  void record(const Estimate& estimate, const Filter::Sink& sink);
  void require_estimates() const;

  Model model_;
  Options options_;
  Policy policy_;
  LoopState state_;
  ParameterSpace space_;
  Marking marking_;
  Placement placement_;
  std::unique_ptr<Backend> backend_;
  Theta<double> marks_{};
  bool intact_ = true;
};

/// The library's own way into a `Filter`.
struct Access {
  static Loop& loop(const Filter& filter) { return *filter.loop_; }
  static Filter wrap(std::unique_ptr<Loop> loop) { return Filter(std::move(loop)); }
};

}  // namespace svpf::detail
