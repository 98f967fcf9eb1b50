// Forward-backward quadrature at one theta: the state at each time, given all the data.
#pragma once

#include "kernels/likelihood/quadrature.hpp"

namespace svpf::detail {

/// Runs the filter forwards, keeping each grid, then reweights the grids backwards:
///
///     smoothed_i = filtered_i sum_j f(x_j | x_i) smoothed_j / predicted_j
template <class M, class Team>
class Smoother : Quadrature<M, Team> {
  using Base = Quadrature<M, Team>;
  using Base::axis_;
  using Base::nodes_;
  using typename Base::Axis;
  using typename Base::Real;

 public:
  using Base::Base;

  /// A long history is taken in segments, from the last to the first, so that few grids are kept.
  SVPF_HD void run(const FilterWork& work, const Segment& segment, int filter) {
    Grid* const grids = work.laws.grids + work.first_step_of(filter);
    Shape* const shapes = segment.shapes + work.first_step_of(filter);
    work.restart ? this->start() : this->load(segment.entries[filter]);
    for (int t = 0; t < work.steps; ++t) {
      const Sample sample = work.samples[t];
      const float gain =
          axis_.size > 0 ? this->update(work.before(t), sample.datum, sample.depth) : 0.0F;
      this->save(grids[t]);
      if (Team::leads()) {
        shapes[t].gain = gain;
      }
    }
    if (!segment.last) {
      this->load(segment.messages[filter]);
    }
    for (int t = work.steps - 1; t >= 0; --t) {
      Team::sync();
      if (axis_.size > 0 && (t < work.steps - 1 || !segment.last)) {
        step_back(grids[t], work.samples[t].datum, work.samples[t + 1].datum);
      }
      describe(shapes[t]);
      divide_by_prediction(grids[t], work.before(t), work.samples[t].datum, shapes[t].gain);
    }
    if (!work.restart) {
      this->save(segment.messages[filter]);
    }
  }

 private:
  /// Smoothed masses further down than this add nothing.
  static constexpr float kNegligible = -25;

  struct Span {
    int first;
    int last;
  };

  /// Turns the smoothed masses into a message for the step before: step * smoothed / predicted.
  SVPF_HD void divide_by_prediction(const Grid& filtered, const Datum<float>& previous,
                                    const Datum<float>& now, float gain) {
    for (int base = 0; base < axis_.size; base += Team::width) {
      const Real smoothed = Team::load(&nodes_.log_mass[base]);
      const Real log_g =
          now.any() ? this->log_g(previous, now, axis_.at(Team::index(base))) : Real(0.0F);
      const Real predicted = Team::load(&filtered.log_mass[base]) - log_g + gain;
      const Real ratio = smoothed - predicted + log(Real(axis_.step));
      Team::store(&nodes_.log_mass[base], select(smoothed > kNegligible, ratio, Real(-kInfinity)));
    }
  }

  /// Moves the message to `level`, and returns its nodes that matter.
  SVPF_HD Span read_message() {
    Real first = kNodes;
    Real last = 0.0F;
    for (int base = 0; base < axis_.size; base += Team::width) {
      const Real index = Team::index(base);
      const Real ratio = Team::load(&nodes_.log_mass[base]);
      Team::store(&nodes_.level[base], ratio);
      first = select(ratio > -kInfinity, fmin(first, index), first);
      last = select(ratio > -kInfinity, index, last);
    }
    Team::sync();
    return {static_cast<int>(Team::min(first)), static_cast<int>(Team::max(last))};
  }

  SVPF_HD void step_back(const Grid& filtered, const Datum<float>& previous,
                         const Datum<float>& now) {
    const Span span = read_message();
    const Axis later = axis_;
    axis_ = {filtered.first, filtered.step, filtered.size};
    for (int base = 0; base < axis_.size; base += Team::width) {
      const auto law = this->law_after(axis_.at(Team::index(base)), previous, now);
      const Real inverse_sd = 1.0F / this->widened(law.sd);
      const Real log_mass = Team::load(&filtered.log_mass[base]);
      Real mass = 0.0F;
      for (int j = span.first; j <= span.last; ++j) {
        const Real u = (later.at(static_cast<float>(j)) - law.mean) * inverse_sd;
        mass = mass + exp(log_mass + nodes_.level[j] + law.log_noise_density(u));
      }
      this->store_mass(axis_, base, log(mass * inverse_sd));
    }
    this->normalise();
  }

  SVPF_HD void describe(Shape& shape) const {
    const float origin = mean_of([](Real x) { return x; });
    const std::array<float, 4> powers{
        mean_of([&](Real x) { return x - origin; }),
        mean_of([&](Real x) { return square(x - origin); }),
        mean_of([&](Real x) { return square(x - origin) * (x - origin); }),
        mean_of([&](Real x) { return square(square(x - origin)); })};
    if (Team::leads()) {
      shape.origin = axis_.size > 0 ? origin : kInfinity;
      shape.powers = powers;
    }
  }

  template <class Function>
  [[nodiscard]] SVPF_HD float mean_of(const Function& function) const {
    Real sum = 0.0F;
    for (int base = 0; base < axis_.size; base += Team::width) {
      sum = sum + exp(Team::load(&nodes_.log_mass[base])) * function(axis_.at(Team::index(base)));
    }
    return Team::sum(sum);
  }
};

}  // namespace svpf::detail
