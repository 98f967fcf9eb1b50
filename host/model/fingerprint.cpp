// Stored fingerprints are compared with these trials, so a released trial never changes.
#include "host/model/fingerprint.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/coordinates.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

using Trials = std::map<std::string, std::vector<double>>;

/// Numbers from -1 to 1 that follow no pattern.
double scattered(int a, int b) {
  return std::sin(1 + 2.3 * a + 5.1 * b + 0.7 * a * b);
}

/// Its inputs are small and positive. So they can be lengths of time, or places in a table that
/// grows at its end.
Datum<double> trial_datum(const Binding& model, int t) {
  constexpr std::array kValues{0.3, -1.1, 0.0, 2.4, -0.2, -6.0, 0.9, 7.0};
  Datum<double> datum;
  for (int k = 0; k < model.takes.observations; ++k) {
    datum.y[k] = kValues[(t + 3 * k) % kValues.size()];
    datum.seen |= datum.y[k] != 0 ? 1U << k : 0;
  }
  for (int k = 0; k < model.takes.inputs + (model.measured ? 1 : 0); ++k) {
    datum.inputs[k] = 1 + 0.9 * scattered(t, k);
  }
  return datum;
}

/// Each step starts from the initial law, so that no error of rounding can grow.
void add_steps(Trials& parts, const Binding& model, const Values<double>& p) {
  const PlainModel& plain = *model.plain;
  const auto add = [&](const char* part, const PlainState& x) {
    parts[part].insert(parts[part].end(), x.begin(), x.begin() + model.states);
  };
  for (int t = 0; t < 8; ++t) {
    PlainNormals first{};
    PlainNormals second{};
    for (int k = 0; k < kMaxNormals; ++k) {
      first[k] = 2 * scattered(t, k + 10);
      second[k] = 3 * scattered(t, k + 20);
    }
    const PlainState x = plain.draw_initial(p, first);
    Datum<double> now = trial_datum(model, t + 1);
    add("initial law", x);
    add("transition", plain.draw_next(x, p, trial_datum(model, t), now, second));
    if (now.any()) {
      parts["observation's law"].push_back(plain.log_observation(trial_datum(model, t), now, x, p));
      now.y[0] = x[0];  // where a bounded noise is likeliest to have some density
      parts["observation's law"].push_back(plain.log_observation(trial_datum(model, t), now, x, p));
    }
  }
}

Trials parts_of(const Binding& model, std::span<const double> centre) {
  Trials parts{{"number of states, observations or inputs",
                {1.0 * model.states, 1.0 * model.takes.observations, 1.0 * model.takes.inputs}}};
  for (int k = 0; k < model.size(); ++k) {
    const Parameter& parameter = model.parameters[k];
    std::vector<double>& numbers = parts[std::string("parameter ") + parameter.name];
    numbers = {1.0 * k,
               1.0 * static_cast<int>(parameter.range),
               1.0 * static_cast<int>(parameter.unit),
               parameter.prior.a,
               parameter.prior.b,
               parameter.low,
               parameter.high};
    for (int j = -2; j <= 2 && parameter.log_prior != nullptr && k < std::ssize(centre); ++j) {
      numbers.push_back(parameter.log_prior(value_at(parameter, centre[k] + 0.7 * j)));
    }
  }
  for (int point = 0; point < 2 && std::ssize(centre) == model.size(); ++point) {
    Theta<double> theta{};
    for (int k = 0; k < model.size(); ++k) {
      theta[k] = centre[k] + 0.3 * scattered(point, k + 30);
    }
    add_steps(parts, model, model.plain->decode(theta, false));
  }
  return parts;
}

/// Another compiler may round otherwise.
bool alike(double a, double b) {
  return a == b || (std::isnan(a) && std::isnan(b)) ||
         std::abs(a - b) < 1e-6 * (1e-3 + std::min(std::abs(a), std::abs(b)));
}

}  // namespace

Fingerprint Fingerprint::of(const Binding& model, const Theta<double>& centre) {
  const std::vector<double> theta(centre.begin(), centre.begin() + model.size());
  return {theta, parts_of(model, theta)};
}

void Fingerprint::require_same(const Binding& model) const {
  const Trials now = parts.empty() ? Trials() : parts_of(model, theta);
  const bool same_size = parts.empty() || std::ssize(theta) == model.size();
  // A change shows in the parts that rest on it too, so the first in this order is the cause.
  for (const char* kind : {"number", "parameter", "initial", "transition", "observation"}) {
    for (const auto& [part, numbers] : parts) {
      const auto found = now.find(part);
      if (part.starts_with(kind) &&
          (found == now.end() || !std::ranges::equal(numbers, found->second, alike))) {
        throw InputError(message(
            "model '{}' has been edited since the checkpoint was saved: its {} differs. Restore "
            "it, or run again without <resume>",
            model.name, same_size ? printable(part) : "number of parameters"));
      }
    }
  }
}

}  // namespace svpf::detail
