// Draws of the whole past. A small filter goes forwards and keeps each step's law, and the path is
// then drawn from its end to its start.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/backends/cpu/cpu.hpp"
#include "host/backends/cpu/processor.hpp"

namespace svpf::detail {
namespace {

/// A grid's node i, moved by up to half a step, and the log of the mass there by a parabola.
std::pair<double, double> shifted_node(const Grid& grid, int i, double shift) {
  const double here = grid.log_mass[i];
  const double below = i > 0 ? grid.log_mass[i - 1] : -HUGE_VAL;
  const double above = i + 1 < grid.size ? grid.log_mass[i + 1] : -HUGE_VAL;
  if (!std::isfinite(below + here + above)) {
    return {grid.first + i * double{grid.step}, here};
  }
  const double parabola = here + shift * (above - below + shift * (above - 2 * here + below)) / 2;
  return {grid.first + (i + shift) * grid.step,
          std::min(parabola, std::max({below, here, above}) + 1)};
}

/// The log-density of a move's part at x or, at the lowest state, the log of its chance of ending
/// there. Its sd is widened as the filter has it.
double log_move_density(const Binding& model, const LawNumbers& law, double x, double step) {
  const auto [mean, own_sd, jump, unused] = law.numbers;
  const Warp warp = model.warp;
  const double slope = warp.slope(warp.coordinate(std::max<double>(mean, model.lowest)));
  const double sd = std::max(own_sd, slope * step / WideStep::kMostSds);
  const auto log_below = [](double z) {
    return z < 0 ? log_normal_tail(-z) : std::log1p(-std::exp(log_normal_tail(z)));
  };
  if (x <= model.lowest) {
    const double edge = warp.state(warp.coordinate(x) + step / 2);
    return log_below((edge - mean) / sd) +
           (jump > 0 ? std::log(-std::expm1((x - edge) / jump)) : 0);
  }
  const double z = (x - mean) / sd;
  if (jump > 1e-3 * sd) {
    return square(sd / jump) / 2 - (x - mean) / jump - std::log(jump) + log_below(z - sd / jump);
  }
  return z * z < 400 ? -z * z / 2 - std::log(sd) - kHalfLogTwoPi : -HUGE_VAL;
}

/// Each grid is shifted at random, so that the path has a density and is not held to the nodes.
std::vector<PlainState> draw_grid_path(const Binding& binding, const Values<double>& p,
                                       std::span<const Grid> grids, std::span<const Sample> samples,
                                       std::mt19937_64& random) {
  const PlainModel& model = *binding.plain;
  std::uniform_real_distribution<> uniform;
  std::vector<PlainState> path(samples.size());
  std::vector<std::array<double, 2>> nodes;
  std::vector<double> masses;
  std::vector<PlainPart> parts;
  for (std::size_t t = samples.size(); t-- > 0;) {
    const bool last = t + 1 == samples.size();
    const Datum<double> now = samples[t].datum.as<double>();
    const Datum<double> next = samples[last ? t : t + 1].datum.as<double>();
    const double shift = uniform(random) - 0.5;
    nodes.clear();
    masses.clear();
    for (int regime = 0; regime < binding.regimes; ++regime) {
      const Grid& grid = grids[t * binding.regimes + regime];
      for (int i = 0; i < grid.size; ++i) {
        const auto [u, log_mass] = shifted_node(grid, i, shift);
        const bool at_floor =
            i == 0 && grid.first <= binding.warp.coordinate(binding.lowest) && binding.mixes;
        const PlainState x{at_floor ? binding.lowest : binding.warp.state(u), 1.0 * regime};
        const auto add = [&, own = log_mass](double log_move) {
          nodes.push_back({x[0], x[1]});
          masses.push_back(own + log_move);
        };
        if (last) {
          add(0);
        } else if (!binding.mixes) {
          const PlainModel::Law law = model.transition(x[0], p, now, next);
          const double sd =
              std::max<double>(law.sd, grid.step / kStepInSds);  // as the filter has it
          add(model.log_noise_density((path[t + 1][0] - law.mean) / sd) - std::log(sd));
        } else {
          model.moves(x, p, now, next, parts);
          for (const PlainPart& part : parts) {
            const double log_move =
                part.regime == static_cast<int>(path[t + 1][1]) && part.chance > 0
                    ? log_move_density(binding, part.law, path[t + 1][0], grid.step)
                    : -HUGE_VAL;
            if (log_move > -HUGE_VAL) {
              add(log_move + std::log(part.chance));
            }
          }
        }
      }
    }
    double peak = -HUGE_VAL;
    for (const double mass : masses) {
      peak = std::fmax(peak, mass);
    }
    double total = 0;
    for (double& mass : masses) {
      mass = total += mass > peak - 30 ? std::exp(mass - peak) : 0;
    }
    if (!(total > 0)) {
      return {};
    }
    const auto found = std::upper_bound(masses.begin(), masses.end() - 1, total * uniform(random));
    const auto [x, regime] = nodes[found - masses.begin()];
    path[t] = {x, regime};
  }
  return path;
}

/// The ancestors of one of the last particles. Every path has a filter of its own, so the paths do
/// not share ancestors, and the model needs no density of its transition.
std::vector<PlainState> draw_lineage(const FilterWork& work, std::mt19937_64& random) {
  const std::size_t size = work.laws.size;
  std::vector<PlainState> path(work.steps);
  std::size_t i = random() % size;
  for (std::size_t t = path.size(); t-- > 0;) {
    for (int k = 0; k < work.laws.states; ++k) {
      path[t][k] = work.bank.past_states[(t * work.laws.states + k) * size + i];
    }
    i = work.bank.past_parents[t * size + i];
  }
  return path;
}

}  // namespace

std::vector<PlainState> draw_past(const Binding& model, const Theta<float>& theta,
                                  std::span<const Sample> samples, const BankPlan& plan) {
  const LawCounts counts = LawCounts::of(model, samples.size(), plan);
  std::vector<Grid> grids(counts.grids);
  std::vector<Shape> shapes(samples.size());
  std::vector<NormalLaw<float>> normals(counts.normals);
  std::vector<float> past_states(counts.particles);
  std::vector<std::uint32_t> past_parents(samples.size() * plan.size);
  std::vector<float> particles(std::size_t{plan.size} * plan.states);
  std::vector<float> numbers(BankWork::numbers_each(plan.states, model.bank_normals(), plan.size));
  std::vector<std::uint32_t> words(BankWork::words_each(plan.size));
  double log_likelihood = 0;
  const FilterWork work = stretch_of(
      {&theta, 1}, samples, std::nullopt,
      {grids.data(), normals.data(), particles.data(), plan.states, plan.size}, &log_likelihood,
      {plan.seed, plan.twisted, numbers.data(), words.data(), past_states.data(),
       past_parents.data()});
  model.cpu.at(static_cast<std::size_t>(best_isa(model)))
      ->small_filters(model.plain->object(), work, 0, shapes.data(), true);
  if (!std::isfinite(log_likelihood)) {
    return {};
  }
  std::mt19937_64 random(plan.seed);
  switch (model.small_filter) {
    case kGrid:
    case kWideGrid:
      return draw_grid_path(model, model.plain->values(theta), grids, samples, random);
    case kGaussian:
      return draw_normal_path(normals, random);
    default:
      return draw_lineage(work, random);
  }
}

}  // namespace svpf::detail
