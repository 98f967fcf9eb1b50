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

double log_one_plus_exp(double x) {
  return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x)));
}

bool has_beta_prior(Range range) {
  return range == Range::correlation || range == Range::probability;
}

/// Each density includes the Jacobian of its range's transform.
double log_density(const Parameter& parameter, double theta) {
  const auto [a, b] = parameter.prior;
  switch (parameter.range) {
    case Range::real:
      return -0.5 * square((theta - a) / b);
    case Range::correlation:
    case Range::probability:
      return -a * log_one_plus_exp(-theta) - b * log_one_plus_exp(theta);
    case Range::scale:
      return -a * theta - b * std::exp(-theta);
    case Range::above_two:
      return a * theta - b * std::exp(theta);
  }
  return 0;
}

/// 1 / (sigma beta) on (beta^2, phi, sigma^2), with beta^2 = exp(mu).
double casarin_marin_log_density(int k, double theta) {
  if (k == 1) {
    return -log_one_plus_exp(-theta) - log_one_plus_exp(theta);
  }
  return k == 0 && std::abs(theta) > kMuBound ? -kInfinity : theta / 2;
}

/// The log of a Gamma(shape, 1) draw, which does not underflow for a small shape.
double log_gamma_draw(double shape, std::mt19937_64& random) {
  const double larger = std::gamma_distribution<>(shape + 1)(random);
  return std::log(larger) - std::exponential_distribution<>(shape)(random);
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

}  // namespace

double coordinate_of(Range range, double value) {
  switch (range) {
    case Range::correlation:
      return std::log1p(value) - std::log1p(-value);
    case Range::probability:
      return std::log(value) - std::log1p(-value);
    case Range::scale:
      return 2 * std::log(value);
    case Range::above_two:
      return std::log(value - 2);
    default:
      return value;
  }
}

double encode(const Parameter& parameter, double value) {
  const auto checked = [&](double limit, const char* range) {
    const double theta = coordinate_of(parameter.range, value);
    if (!(std::abs(theta) < limit)) {
      throw InputError(fmt::format("{} must be {}, not {}", parameter.name, range, value));
    }
    return theta;
  };
  switch (parameter.range) {
    case Range::correlation:
      return checked(40, "strictly between -1 and 1");
    case Range::probability:
      return checked(40, "strictly between 0 and 1");
    case Range::scale:
      return checked(69, "positive, from 1e-14 to 1e14");
    case Range::above_two:
      return checked(13.8, "above 2 and below 900000");
    default:
      return checked(1e30, "a finite number");
  }
}

double value_slope(Range range, double theta) {
  switch (range) {
    case Range::correlation:
      return 0.5 / square(std::cosh(theta / 2));
    case Range::probability:
      return 0.25 / square(std::cosh(theta / 2));
    case Range::scale:
      return std::exp(theta / 2) / 2;
    case Range::above_two:
      return std::exp(theta);
    default:
      return 1;
  }
}

Values<double> values_of(std::span<const double> values) {
  Values<double> p;
  for (std::size_t k = 0; k < values.size(); ++k) {
    p.value.at(k) = values[k];
    p.complement.at(k) = 1 - values[k];
  }
  return p;
}

std::vector<double> values_at(const Binding& model, const Theta<double>& theta, const Units& units,
                              bool intercept) {
  const Values<double> p = model.plain->decode(theta, intercept);
  std::vector<double> values(model.size());
  for (int k = 0; k < model.size(); ++k) {
    values[k] = units.restored(model.parameters[k].unit, p[k]);
  }
  return values;
}

ParameterSpace::ParameterSpace(const Binding& model, const Options& options, const Units& units)
    : parameters_(model.parameters),
      typical_(units.typical - units.level),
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
      centre_[k] = units.scaled(parameter, encode(parameter, options.fixed.at(name)));
      continue;
    }
    free_.push_back(k);
    set_prior(k, own_prior ? units.scaled(parameter, prior->second) : units.own_prior(parameter));
  }
}

void ParameterSpace::set_prior(int k, Prior prior) {
  const auto [a, b] = prior;
  const Range range = parameters_[k].range;
  if (!(b > 0 && b < 1e12 && std::abs(a) < 1e12 && (a > 0 || range == Range::real))) {
    throw InputError(fmt::format(
        "the prior of {} needs {}", parameters_[k].name,
        range == Range::real ? "a finite mean and a positive sd" : "two positive, finite numbers"));
  }
  parameters_[k].prior = prior;
  if (casarin_marin_ && k < 3) {
    centre_[k] = std::array{typical_, 1.0, -2.5}[k];
    spread_[k] = 2;
  } else if (range == Range::real) {
    centre_[k] = a;
    spread_[k] = b;
  } else {
    // The mode and the curvature there, kept within reach of any likelihood if the prior is vague.
    centre_[k] = std::log(range == Range::scale ? b / a : a / b);
    spread_[k] = std::min(std::sqrt(1 / a + (has_beta_prior(range) ? 1 / b : 0)), 4.0);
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
               : log_density(parameters_[k], theta[k]);
  }
  return sum;
}

Theta<double> ParameterSpace::draw(std::mt19937_64& random) const {
  Theta<double> theta = centre_;
  for (const int k : free_) {
    const auto [a, b] = parameters_[k].prior;
    const Range range = parameters_[k].range;
    if (range == Range::real) {
      theta[k] = std::normal_distribution<>(a, b)(random);
      continue;
    }
    const double first = log_gamma_draw(a, random);
    const double second = has_beta_prior(range) ? log_gamma_draw(b, random) : std::log(b);
    theta[k] = range == Range::scale ? second - first : first - second;
  }
  return theta;
}

Theta<float> ParameterSpace::carried(Theta<float> theta) const {
  if (intercept_) {
    theta[0] *= 2 / (1 + std::exp(theta[1]));
  }
  return theta;
}

}  // namespace svpf::detail
