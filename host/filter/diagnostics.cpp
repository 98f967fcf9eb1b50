#include "host/filter/diagnostics.hpp"

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

constexpr double kLargeGap = 3;  ///< in nats
/// Of 85 liquid shares, funds, currencies and coins over twelve years, one had a return this many
/// times its recent mean size.
constexpr double kExtreme = 25;
constexpr std::uint64_t kAftermath = 20;  ///< in steps

}  // namespace

bool RecentSize::absurd(const Forecast& forecast, double periods) const {
  const double sd = std::sqrt(forecast.variance / periods);
  const auto wild = [&](const TailRisk& tail) {
    // Cantelli's bound on the loss, for an sd as large as the largest return.
    const double most = peak * std::sqrt(periods / (1 - tail.level));
    return !std::isfinite(tail.value_at_risk + tail.expected_shortfall) ||
           (peak > 0 && tail.value_at_risk > most);
  };
  return !std::isfinite(sd) || std::ranges::any_of(forecast.tails, wild) ||
         (peak > 0 && (sd > 4 * peak || sd < usual / 30));
}

Message RecentSize::warning(const std::string& which, const Forecast& forecast) const {
  return message(
      "The forecast of {} is absurd beside the recent returns: its sd is {:.3g} and its value at "
      "risk {:.3g}, where their mean size is {:.3g}. Do not use it. Check the data, their units "
      "and "
      "any <fixed> values, or try another <model>.",
      which, std::sqrt(forecast.variance), forecast.tails.at(0).value_at_risk, usual);
}

void Diagnostics::observe_return(double surprise, const std::string& time) {
  ++since_shock;
  if (surprise > kExtreme) {
    shocks.add(last_shock = time);
    since_shock = 0;
  }
}

std::vector<Message> Diagnostics::warnings(Learning learning, bool light_tails) const {
  std::vector<Message> found;
  const auto warn = [&](const Incidents& incidents, const char* what, std::string_view advice,
                        Message::Topic topic = Message::Topic::other) {
    if (incidents.count > 0) {
      found.push_back(
          about(topic, message("{} at {}. ", what, incidents.list()) + message(advice)));
    }
  };
  warn(collapses, "The cloud collapsed",
       fmt::format("Few particles could explain the data there, so the estimates that follow and "
                   "the log-likelihood may be off. Check those values; then {}, {}.",
                   learning == Learning::none        ? "try other <fixed> values"
                   : learning == Learning::by_jitter ? "use the default algorithm with its refresh"
                                                     : "try a tighter <priors>",
                   light_tails ? "more <particles> or <model=sv-t>" : "or more <particles>"));
  const std::string aftermath =
      last_shock.empty() || since_shock > kAftermath ? ""
      : since_shock < 2
          ? fmt::format(" That holds now: the last has only just come, at {}.", last_shock)
          : fmt::format(" That holds now: the last was {} periods ago, at {}.", since_shock,
                        last_shock);
  warn(shocks, "There is an extreme return",
       fmt::format("A model with heavy tails takes it for a one-off. If it is a break, such as the "
                   "end of a peg, the risk in the days after it may be far too low.{} Check the "
                   "data, and compare with <model={}>.",
                   aftermath, light_tails ? "sv-t" : "sv"),
       Message::Topic::extreme_return);
  warn(absurd, "The forecast was not finite, or was absurd beside the recent returns,",
       "Do not use the risk of those rows.");
  warn(unconverged, "The refresh did not converge",
       learning == Learning::by_bank
           ? "The parameters and their sds may be off from there on. This model has no grid, and "
             "its "
             "small particle filters were too noisy or found no posterior; rare, large shocks do "
             "that. Write its moves as a mixture, so that a grid can follow them; or give <fixed> "
             "values for those shocks, a tighter <priors> or fewer data."
           : "The parameters and their sds may be off from there on. Check the data, and try more "
             "<particles>, a longer <warmup>, a tighter <priors> or another <model>.");
  warn(invalid, "Some particles had a NaN weight, and were given none,",
       "Check the model's densities and the prior's range.");

  for (const std::string& warning : inherited) {
    found.push_back(message("{}", warning));
  }
  if (std::abs(approximation_gap) > kLargeGap) {
    found.push_back(message(
        "The Gaussian filter behind the refresh is a rough fit to these data: its log-likelihood "
        "is {:+.1f} off the particles'. The parameters and their sds may be off. Compare with more "
        "<particles>, or with a model of one factor.",
        approximation_gap));
  }
  if (short_warmup > 0) {
    found.push_back(message(
        "The data ended inside the warm-up, after {} observations, so no prediction was scored "
        "and the prior weighs heavily. Give more data, or a shorter <warmup>.",
        short_warmup));
  }
  return found;
}

}  // namespace svpf::detail
