#include "host/compare/stages.hpp"

#include <algorithm>
#include <cmath>

#include "host/backends/factory/factory.hpp"
#include "host/learning/bank.hpp"
#include "host/learning/likelihood_method.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/weights.hpp"
#include "host/text/names.hpp"

namespace svpf::detail {
namespace {

// Float32 tolerances, relative to 1 + |value|. The worst particle's is loose because Box and
// Muller's radius has only half its digits where the uniform is within rounding of 1.
constexpr double kTypicalParticle = 2e-5;
constexpr double kWorstParticle = 5e-3;
constexpr double kMoment = 1e-3;
/// The share of children that rounding may move to a neighbouring parent.
constexpr double kMovedChildren = 5e-3;
constexpr double kQuadrature = 5e-3;

/// The larger, or NaN if either is.
double worse(double a, double b) {
  return a > b || std::isnan(a) ? a : b;
}

double difference(double value, double expected) {
  return value == expected ? 0 : std::abs(value - expected) / (1 + std::abs(expected));
}

/// Two back ends that are made to hold the same cloud before each stage.
class Twins {
 public:
  Twins(const Model& model, Hardware subject, const Setup& setup, double y,
        std::vector<Check>& checks)
      : model_(model),
        setup_(setup),
        y_(y),
        hardware_(subject),
        subject_(make_cloud(model, setup, subject)),
        reference_(make_cloud(model, setup, {BackendKind::reference})),
        checks_(checks) {
    draw_cloud();
  }

  void start() {
    load();
    subject_->start();
    reference_->start();
    compare_particles("initial draw", {});
  }

  void reduce() {
    const auto [found, expected] = load();
    add("reduce", moments_error(found, expected), kMoment);
  }

  void select() {
    load();
    subject_->select(step({}));
    reference_->select(step({}));
    const std::vector<std::uint32_t> found = subject_->ancestors();
    const std::vector<bool> same = same_ancestors();
    const bool valid = std::all_of(found.begin(), found.end(), [&](std::uint32_t parent) {
      return parent < setup_.particles && cloud_.back()[parent] > -kInfinity;
    });
    const auto moved = static_cast<double>(std::count(same.begin(), same.end(), false));
    add("resample, " + name_of(setup_.resampling), valid ? moved / setup_.particles : 1,
        kMovedChildren);
  }

  void advance(const std::string& name, Step choices, bool seen = true) {
    load();
    choices = step(choices);
    choices.now = seen ? choices.now : datum(0, 0);
    compare_step(name, choices);
  }

  void compare_step(const std::string& name, const Step& choices) {
    const auto run = [&](Cloud& cloud) {
      if (choices.auxiliary) {
        cloud.look_ahead(choices);
      }
      if (choices.resample) {
        cloud.select(choices);
      }
      cloud.advance(choices);
      if (setup_.learns && !choices.jitter) {  // Only a step that jitters need take it itself.
        cloud.take_covariance();
      }
      return cloud.collect().at(0);
    };
    const Moments found = run(*subject_);
    Moments expected = run(*reference_);
    const CloudStatistics statistics = reference_->statistics();
    const std::vector<bool> same = choices.resample ? same_ancestors() : std::vector<bool>();
    compare_particles(name, same);
    if (const auto moved = std::ranges::count(same, false);
        moved > 0 && static_cast<double>(moved) <= kMovedChildren * setup_.particles) {
      const double log_gain = expected.log_gain;
      take_moved_children(same);
      expected = reference_->moments(choices.now);
      expected.log_gain = log_gain;
    }
    add(name + ": moments", moments_error(found, expected, statistics),
        choices.resample ? 5 * kMoment : kMoment);
  }

  /// Seven steps, the third with nothing seen, against the reference's steps one by one.
  void window(const std::string& name, const Step& first) {
    load();
    std::vector<Step> steps{step(first)};
    for (int t = 1; t < 7; ++t) {
      Step next = step({});
      next.index += t;
      next.previous = steps.back().now;
      next.now = t == 2 ? datum(0, 0) : datum(0.5 * y_ * std::sin(1 + t * t));
      steps.push_back(next);
    }
    std::ranges::for_each(steps, [](Step& each) { each.in_window = true; });
    std::vector<bool> same;
    if (first.resample) {
      subject_->select(steps[0]);
      reference_->select(steps[0]);
      same = same_ancestors();
    }
    double error = 0;
    for (std::size_t t = 0; t < steps.size();) {
      subject_->advance_window(std::span(steps).subspan(t));
      for (const Moments& found : subject_->collect()) {
        reference_->advance(steps[t++]);
        error = worse(error, moments_error(found, reference_->collect().at(0)));
      }
    }
    compare_particles(name, same);
    add(name + ": moments", error, first.resample ? 5 * kMoment : kMoment);
  }

  /// Two stretches, to cover both a fresh start and a continuation; then a scatter.
  void refresh() {
    const std::size_t filters = 24;
    std::vector<Theta<float>> thetas(filters);
    std::vector<std::uint32_t> starts{0};
    for (std::size_t k = 0; k < filters; ++k) {
      for (int j = 0; j < model_->size(); ++j) {
        thetas[k][j] = static_cast<float>(cloud_[model_->states + j][k % setup_.particles]);
      }
      starts.push_back(static_cast<std::uint32_t>((k + 1) * setup_.particles / filters));
    }
    std::vector<Sample> samples(30);
    for (int t = 0; t < 30; ++t) {
      const Datum<double> now =
          t == 7 ? datum(0, 0) : datum(y_ * std::sin(1 + t * t), t % 3 == 0 ? 1 : ~0U);
      samples[t] = {now.as<float>(), t < 15 ? 30.0F : 100.0F};
    }
    const bool noisy = !model_->integrable();
    samples.resize(noisy ? 10 : samples.size());
    const auto source = make_likelihoods(model_, hardware_);
    const auto exact = make_likelihoods(model_, {BackendKind::reference});
    // A twist that does not suit the model is never used, and its fit can be chaotic.
    bool twists = false;
    if (noisy) {
      const auto [plan, hopeless] = tune_bank(*exact, thetas, samples, 0, {model_->states});
      twists = plan.twisted && !hopeless;
    }
    std::vector<double> errors(filters);
    const auto run = [&](std::uint32_t size, std::optional<Datum<float>> after) {
      if (noisy) {
        const BankPlan plan{model_->states, size, setup_.seed, twists && !after};
        source->plan(plan);
        exact->plan(plan);
      }
      const std::vector<double> found = source->integrate(thetas, samples, after);
      const std::vector<double> expected = exact->integrate(thetas, samples, after);
      for (std::size_t k = 0; k < filters; ++k) {
        const double error = std::abs(found[k] - expected[k]) / std::max(1.0, -expected[k] / 1000);
        errors[k] = std::isnan(error) ? kInfinity : std::max(errors[k], error);
      }
    };
    run(2 * kTile, std::nullopt);
    run(2 * kTile, samples.back().datum);
    std::sort(errors.begin(), errors.end());
    if (noisy) {  // Where rounding changes one parent, two particle filters part ways.
      add(twists ? "bank of twisted filters" : "bank of filters", errors[filters / 2], kQuadrature);
      // A GPU keeps large filters in global memory. They part ways at the first resampling.
      samples.resize(1);
      errors.assign(filters, 0);
      run(kMostInFilter / 2, std::nullopt);
      std::sort(errors.begin(), errors.end());
      add("bank of large filters", errors[filters / 2], kQuadrature);
    } else {
      add(LikelihoodMethod::of(*model_).name(), errors.back(), kQuadrature);
    }

    source->load(exact->save());
    subject_->scatter(thetas, source->resident(), starts, 5);
    reference_->scatter(thetas, exact->resident(), starts, 5);
    double moved = 0;
    for (int k = 0; k < subject_->columns(); ++k) {
      const std::vector<double> found = subject_->read(k);
      const std::vector<double> expected = reference_->read(k);
      for (std::size_t i = 0; i < found.size(); ++i) {
        moved += difference(found[i], expected[i]) < kTypicalParticle ? 0 : 1;
      }
    }
    add("scatter", moved / setup_.particles, kMovedChildren);
    const auto few = std::span(thetas).first(std::min<std::size_t>(filters, 3));
    if (!noisy && !model_->mixes) {
      compare_shapes(source->smooth(few, samples), exact->smooth(few, samples));
    }
  }

  /// The first step, which sets the marks, then one that resamples and carries them on.
  void mark(const std::string& name) {
    load();
    for (const std::uint32_t index : {0, 1}) {
      Step choices = step({.resample = index > 0});
      choices.index = index;
      choices.risk = false;
      compare_step(name + (index > 0 ? ", resampled" : ", first step"), choices);
    }
  }

 private:
  /// As many observations as the model takes, near `y`, of which the bits of `seen` are kept.
  [[nodiscard]] Datum<double> datum(double y, std::uint32_t seen = ~0U) const {
    Datum<double> made{seen & ((1U << model_->takes.observations) - 1)};
    for (int k = 0; k < model_->takes.observations; ++k) {
      made.y[k] = (seen >> k & 1U) != 0 ? y / (1 + k) : 0;
    }
    made.inputs.at(model_->takes.inputs) = model_->measured && made.any() ? 0.9 : 0;
    std::fill_n(made.inputs.begin(), model_->takes.inputs, 0.75);
    return made;
  }

  void compare_shapes(const std::vector<Shape>& found, const std::vector<Shape>& expected) {
    double error = 0;
    for (std::size_t i = 0; i < found.size(); ++i) {
      error = worse(error, difference(found[i].origin, expected[i].origin));
      for (std::size_t k = 0; k < found[i].powers.size(); ++k) {
        error = worse(error, difference(found[i].powers[k], expected[i].powers[k]));
      }
    }
    add("smoother", error, kQuadrature);
  }

  /// Parameters near the prior's centre, states from their initial law, and uneven weights with
  /// some zeros. The weights take few values, so that rounding cannot change a whole copy count.
  void draw_cloud() {
    const ParameterSpace space(*model_, {});
    std::mt19937_64 random = host_generator({setup_.seed, 0, Purpose::prior});
    std::uniform_real_distribution<> offset(-0.5, 0.5);
    std::vector<double> column(setup_.particles);
    for (int k = 0; setup_.learns && k < model_->size(); ++k) {
      for (double& value : column) {  // Each leans on the one before, for a full covariance.
        const double lean = k > 0 ? 0.3 * (value - space.centre()[k - 1]) : 0;
        value = space.centre()[k] + std::min(space.spread(k), 1.0) * (lean + offset(random));
      }
      reference_->write(model_->states + k, column);
    }
    reference_->start();
    for (int k = 0; k + 1 < reference_->columns(); ++k) {
      cloud_.push_back(reference_->read(k));
      for (double& value : cloud_.back()) {
        value = static_cast<float>(value);
      }
    }
    for (std::size_t i = 0; i < column.size(); ++i) {
      column[i] = i % 11 == 10 ? -kInfinity : std::round(32 * offset(random)) / 8 - 3;
    }
    cloud_.push_back(column);
  }

  std::pair<Moments, Moments> load() {
    for (int k = 0; k < subject_->columns(); ++k) {
      subject_->write(k, cloud_[k]);
      reference_->write(k, cloud_[k]);
    }
    return {subject_->moments(datum(y_)), reference_->moments(datum(y_))};
  }

  [[nodiscard]] Step step(Step choices) const {
    choices.index = 3;
    choices.now = datum(y_);
    choices.previous = datum(y_ / 2);
    choices.risk = true;
    choices.offset = Stream{setup_.seed, 3, Purpose::resample}.word(0);
    return choices;
  }

  [[nodiscard]] std::vector<bool> same_ancestors() const {
    const std::vector<std::uint32_t> found = subject_->ancestors();
    const std::vector<std::uint32_t> expected = reference_->ancestors();
    std::vector<bool> same(found.size());
    std::transform(found.begin(), found.end(), expected.begin(), same.begin(), std::equal_to<>());
    return same;
  }

  /// Gives the reference the subject's particles where rounding chose another parent. Under a
  /// heavy-tailed prior, a single one of those can move a variance by more than its tolerance.
  void take_moved_children(const std::vector<bool>& same) {
    const std::size_t kept = std::ranges::find(same, true) - same.begin();
    for (int k = 0; k < subject_->columns(); ++k) {
      const std::vector<double> found = subject_->read(k);
      std::vector<double> own = reference_->read(k);
      double offset = 0;  // between the log-weights, as the heaviest shared particle shows it
      for (std::size_t i = kept, best = kept; k + 1 == subject_->columns() && i < own.size(); ++i) {
        best = same[i] && own[i] > own[best] ? i : best;
        offset = own[best] - found[best];
      }
      for (std::size_t i = 0; i < own.size(); ++i) {
        own[i] = same[i] ? own[i] : found[i] + offset;
      }
      reference_->write(k, own);
    }
  }

  /// Only where `same`, unless that is empty. Log-weights are compared after normalising.
  void compare_particles(const std::string& name, const std::vector<bool>& same) {
    double typical = 0;
    double worst = 0;
    for (int k = 0; k < subject_->columns(); ++k) {
      const std::vector<double> found = subject_->read(k);
      const std::vector<double> expected = reference_->read(k);
      const bool weights = k + 1 == subject_->columns();
      const double found_total = weights ? log_sum_exp(found) : 0;
      const double expected_total = weights ? log_sum_exp(expected) : 0;
      double sum = 0;
      for (std::size_t i = 0; i < found.size(); ++i) {
        const double error = same.empty() || same[i]
                                 ? difference(found[i] - found_total, expected[i] - expected_total)
                                 : 0;
        sum += error;
        worst = worse(worst, error);
      }
      typical = worse(typical, sum / setup_.particles);
    }
    add(name + ": typical particle", typical, kTypicalParticle);
    add(name + ": worst particle", worst, kWorstParticle);
  }

  /// A mean is measured against its sd plus a twentieth of 1 + |mean|, which allows for rounding
  /// where the sd is tiny. Everything else is relative to its size.
  [[nodiscard]] double moments_error(const Moments& found, const Moments& expected,
                                     const std::optional<CloudStatistics>& statistics = {}) const {
    const int quantities = subject_->columns() - 1;
    double error =
        worse(std::abs(found.ess / expected.ess - 1), std::abs(found.log_gain - expected.log_gain));
    const auto compare = [&](const Cumulants& a, const Cumulants& b) {
      const double scale = std::sqrt(b.variance) + 0.05 * (1 + std::abs(b.mean));
      error = worse(error, std::abs(a.mean - b.mean) / scale);
      error = worse(error, std::abs(a.variance - b.variance) / square(scale));
      error = worse(error, std::abs(a.third - b.third) / std::pow(1 + scale, 3));
      error = worse(error, std::abs(a.fourth - b.fourth) / std::pow(1 + scale, 4));
    };
    for (int k = 0; k < quantities; ++k) {
      compare({found.quantities[k].mean, square(found.quantities[k].sd)},
              {expected.quantities[k].mean, square(expected.quantities[k].sd)});
    }
    if (model_->tallies_risk && setup_.marks == Marks::none) {
      compare(found.state, expected.state);
      compare(found.next_state, expected.next_state);
    }
    const CloudStatistics a = subject_->statistics();
    const CloudStatistics b = statistics.value_or(reference_->statistics());
    for (int j = 0; setup_.learns && j < model_->size(); ++j) {
      error = worse(error, difference(a.theta_mean[j], b.theta_mean[j]));
      for (int k = 0; k <= j; ++k) {
        error = worse(error, difference(a.root[j][k], b.root[j][k]));
      }
    }
    return error;
  }

  void add(const std::string& name, double error, double tolerance) {
    checks_.push_back({(setup_.learns ? "" : "fixed, ") + name, error, tolerance});
  }

  Model model_;
  Setup setup_;
  double y_;
  Hardware hardware_;
  std::unique_ptr<Cloud> subject_;
  std::unique_ptr<Cloud> reference_;
  std::vector<std::vector<double>> cloud_;
  std::vector<Check>& checks_;
};

}  // namespace

std::vector<Check> compare_stages(const Model& model, Hardware subject, std::uint32_t particles,
                                  std::uint64_t seed, double y) {
  std::vector<Check> checks;
  Setup setup{.particles = particles,
              .seed = seed,
              .bandwidth = 0.3,
              .fixed = ParameterSpace(*model, {}).centre()};
  for (const bool learns : {true, false}) {
    setup.learns = learns;
    Twins twins(model, subject, setup, y, checks);
    twins.start();
    twins.reduce();
    twins.advance("propagate and weight", {});
    twins.advance("missing observation", {}, false);
    twins.advance("gather and jitter", {.resample = true, .jitter = learns});
    twins.advance("look ahead", {.resample = true, .jitter = learns, .auxiliary = true});
    if (model->guided) {
      twins.advance("guided proposal", {.jitter = learns, .guided = true});
    }
    if (model->windowed) {
      twins.window("window", {});
      twins.window("window after resampling", {.resample = true, .jitter = learns});
    }
    if (learns && model->size() > 0) {
      twins.refresh();
    }
  }
  if (model->scalar && model->size() > 0) {
    Setup marked = setup;
    marked.others.fill(setup.fixed);
    for (int k = 0; k < std::min(model->size(), kMaxPoints); ++k) {
      marked.others[k][k] += 0.05;
    }
    for (const Marks marks : {Marks::tangent, Marks::smooth}) {
      marked.marks = marks;
      Twins(model, subject, marked, y, checks).mark(marks == Marks::tangent ? "tangent" : "smooth");
    }
  }
  for (const auto& entry : names(Resampling{})) {
    setup.resampling = entry.second;
    Twins(model, subject, setup, y, checks).select();
  }
  return checks;
}

}  // namespace svpf::detail
