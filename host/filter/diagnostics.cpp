#include "host/filter/diagnostics.hpp"

#include <fmt/ranges.h>

#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kTimesNamed = 5;
constexpr std::uint64_t kLongRun = 5;
constexpr double kLargeGap = 3;  ///< in nats

}  // namespace

void Incidents::add(const std::string& time) {
  if (count++ < kTimesNamed) {
    times.push_back(time);
  }
}

std::string Incidents::list() const {
  // A bare count would not read as a place in the data.
  const bool counted =
      !times.empty() && times[0].find_first_not_of("0123456789") == std::string::npos;
  return fmt::format("{}{}{}", counted ? "observation " : "", fmt::join(times, ", "),
                     count > times.size() ? fmt::format(" and {} more", count - times.size()) : "");
}

void Diagnostics::see_return(double y, const std::string& time) {
  if (y != 0) {
    run_length = 0;
    return;
  }
  zeros.add(time);
  if (++run_length == 1) {
    run_start = time;
  }
  if (run_length == kLongRun) {
    zero_runs.add(run_start);
  }
}

std::vector<Message> Diagnostics::warnings(std::uint64_t observations, bool learns,
                                           bool light_tails) const {
  std::vector<Message> found;
  const auto warn = [&](const Incidents& incidents, const char* what, std::string_view advice) {
    if (incidents.count > 0) {
      found.push_back(message("{} at {}. ", what, incidents.list()) + message(advice));
    }
  };
  warn(collapses, "The cloud collapsed",
       fmt::format(
           "Few particles could explain the data there, so the estimates that follow and "
           "the log-likelihood may be off. Check those values; then {}, {}.",
           learns ? "use the default algorithm with its refresh" : "try other <fixed> values",
           light_tails ? "more <particles> or <model=sv-t>" : "or more <particles>"));
  warn(shocks, kExtremeReturn,
       fmt::format(
           "The posterior there comes from a refresh, which allows for it. Check the data{}.",
           light_tails ? "; if they are right, <model=sv-t> may fit better" : ""));
  warn(unconverged, "The refresh did not converge",
       "The parameters and their sds may be off from there on. Check the data, and try more "
       "<particles>, a longer <warmup>, a tighter <priors> or another <model>.");
  warn(invalid, "Some particles had a NaN weight, and were given none,",
       "Check the model's densities and the prior's range.");

  const bool many_zeros = zeros.count >= 10 && 10 * zeros.count > observations;
  if (many_zeros || zero_runs.count > 0) {
    const std::string where =
        zero_runs.count > 0
            ? fmt::format("with runs of {} or more starting at {}", kLongRun, zero_runs.list())
            : "at " + zeros.list();
    found.push_back(message(
        "{} returns ({:.1f}%) are exactly zero, {}. The model reads stale or coarsely rounded "
        "prices as very low volatility. Sample the prices less often, or remove the stale rows.",
        zeros.count, 100 * static_cast<double>(zeros.count) / static_cast<double>(observations),
        where));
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
