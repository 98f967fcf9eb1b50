#include "host/model/parameter_space.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// Casarin and Marin's posterior has infinite mass unless mu is bounded. This bound, about the
/// level of the warm-up, allows volatilities from 1/148 to 148 times the observed one.
constexpr double kMuBound = 10;

/// 1 / (sigma beta) on (beta^2, phi, sigma^2), with beta^2 = exp(mu).
double casarin_marin_log_density(int k, double theta) {
  if (k == 1) {
    return -std::abs(theta) - 2 * std::log1p(std::exp(-std::abs(theta)));
  }
  return k == 0 && std::abs(theta) > kMuBound ? -kInfinity : theta / 2;
}

void check_names(const Binding& model, const auto& named) {
  std::vector<std::string> names;
  for (const Parameter& parameter : model.parameters) {
    names.emplace_back(parameter.name);
  }
  for (const auto& entry : named) {
    if (std::find(names.begin(), names.end(), entry.first) == names.end()) {
      throw InputError(fmt::format("model '{}' has no parameter '{}'; it has {}", model.name,
                                   entry.first, fmt::join(names, ", ")));
    }
  }
}

/// The first state and the next, from noises of either sign.
std::vector<double> sample_states(const Binding& model, const Theta<double>& theta) {
  const Values<double> p = model.plain->decode(theta, false);
  Datum<double> datum = Datum<double>::of(1);
  datum.inputs.fill(1);
  PlainNormals z;
  std::vector<double> states;
  for (const double noise : {-1.0, 1.0}) {
    z.fill(noise);
    const PlainState x = model.plain->draw_initial(p, z);
    const PlainState next = model.plain->draw_next(x, p, datum, datum, z);
    states.insert(states.end(), x.begin(), x.end());
    states.insert(states.end(), next.begin(), next.end());
  }
  return states;
}

/// Why parameter k cannot be fixed at the end where `theta` has it, if it cannot. A nested model is
/// a limit, so the states there must be close to those a little way inside.
const char* obstacle_at_end(const Binding& model, const Theta<double>& theta, int k) {
  const Parameter& parameter = model.parameters[k];
  Theta<double> usual = theta;
  usual[k] = PriorLaw::of(parameter, std::nullopt, {})->centre;
  Theta<double> near = usual;
  near[k] += 0.15 * theta[k];
  const std::vector<double> at_end = sample_states(model, theta);
  const std::vector<double> at_near = sample_states(model, near);
  const std::vector<double> at_usual = sample_states(model, usual);
  double last_move = 0;
  double first_move = 0;
  for (std::size_t i = 0; i < at_end.size(); ++i) {
    last_move += std::abs(at_end[i] - at_near[i]);
    first_move += std::abs(at_near[i] - at_usual[i]);
  }
  if (!(last_move <= 0.1 * first_move)) {
    return "its state has no law";
  }
  const PlainModel& plain = *model.plain;
  const auto noise_at = [&](const Theta<double>& at) {
    const Values<double> p = plain.decode(at, false);
    const PlainModel::Law first = plain.initial(p);
    return std::min(first.sd, plain.transition(first.mean, p, Datum<double>::of(1), {}).sd);
  };
  if (model.scalar && model.integrable() && !(noise_at(theta) > 1e-3 * noise_at(usual))) {
    return "its state has no noise for a grid to follow";
  }
  if (model.has_noise && !(std::abs(plain.noise(plain.decode(theta, false)).skew) < 1)) {
    return "its noise has only one side";
  }
  return nullptr;
}

}  // namespace

ParameterSpace::ParameterSpace(const Binding& model, const Options& options, const Units& units)
    : typical_(units.typical - units.level),
      casarin_marin_(options.casarin_marin_prior),
      intercept_(options.jitter_intercept) {
  check_names(model, options.fixed);
  check_names(model, options.priors);
  for (int k = 0; k < model.size(); ++k) {
    const Parameter& parameter = model.parameters[k];
    const std::string name = parameter.name;
    const auto prior = options.priors.find(name);
    const bool own_prior = prior != options.priors.end();
    if (own_prior && (options.fixed.contains(name) || (casarin_marin_ && k < 3))) {
      throw InputError(message("{} has a prior, but <fixed> or casarin-marin sets it too", name));
    }
    if (options.fixed.contains(name)) {
      centre_[k] = encode(parameter, options.fixed.at(name), units);
      continue;
    }
    free_.push_back(k);
    priors_[k] =
        PriorLaw::of(parameter, own_prior ? std::optional(prior->second) : std::nullopt, units);
    const bool improper = casarin_marin_ && k < 3;
    centre_[k] = improper ? std::array{typical_, 1.0, -2.5}[k] : priors_[k]->centre;
    spread_[k] = improper ? 2 : priors_[k]->spread;
  }
  for (int k = 0; k < model.size(); ++k) {
    const Parameter& parameter = model.parameters[k];
    const bool at_end = !is_free(k) && is_end(parameter, centre_[k]);
    if (const char* const obstacle = at_end ? obstacle_at_end(model, centre_, k) : nullptr) {
      throw InputError(fmt::format("{} cannot be {} in model '{}', since {} there; it must be {}",
                                   parameter.name, options.fixed.at(parameter.name), model.name,
                                   obstacle, describe_range(parameter)));
    }
  }
}

bool ParameterSpace::is_free(int k) const {
  return std::find(free_.begin(), free_.end(), k) != free_.end();
}

double ParameterSpace::log_prior(const Theta<float>& theta) const {
  double sum = 0;
  for (const int k : free_) {
    sum += casarin_marin_ && k < 3
               ? casarin_marin_log_density(k, theta[k] - (k == 0 ? typical_ : 0))
               : priors_[k]->log_density(theta[k]);
  }
  return sum;
}

double ParameterSpace::log_prior_mass() const {
  double sum = 0;
  for (const int k : free_) {
    sum += casarin_marin_ && k < 3 ? NAN : priors_[k]->log_mass;
  }
  return sum;
}

Theta<double> ParameterSpace::draw(std::mt19937_64& random) const {
  Theta<double> theta = centre_;
  for (const int k : free_) {
    theta[k] = priors_[k]->draw(random);
  }
  return theta;
}

void ParameterSpace::carry(std::span<Theta<float>> thetas) const {
  for (Theta<float>& theta : thetas.first(intercept_ ? thetas.size() : 0)) {
    theta[0] *= 2 / (1 + std::exp(theta[1]));
  }
}

}  // namespace svpf::detail
