#include "host/scales/scale_estimator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

constexpr double kUsualMemory = 30;
constexpr double kPeakMemory = 100;
constexpr double kLargestSurprise = 10;  ///< from which the usual size learns
constexpr double kAbsentMemory = 60;     ///< in days
/// The most of the open days that holidays take in a quarter, and in the long run.
constexpr double kMostHolidays = 0.21;
constexpr double kUsualHolidays = 0.09;
constexpr double kNotSpanning = -4;

/// Those of the absent periods that were no holidays.
double without_holidays(ScaleEstimator& estimator, double absent) {
  if (!estimator.pace.daily() || estimator.pace.periods_per_year == 365) {
    return absent;
  }
  const double keep = 1 - 1 / kAbsentMemory;
  const double before = estimator.absent;
  estimator.absent = keep * (1 - (1 - before) * std::pow(keep, std::min(absent, kLongestHoliday)));
  estimator.thin = before > (estimator.thin ? kUsualHolidays : kMostHolidays);
  return absent > kLongestHoliday || estimator.thin ? absent : 0;
}

/// Five days a week or seven make little difference to a day's variance.
void follow_spacing(ScaleEstimator& estimator) {
  const Pace& pace = estimator.pace;
  estimator.base = estimator.base == 0 && pace.settled ? pace.periods_per_year : estimator.base;
  const double ratio = estimator.base / pace.periods_per_year;
  if (estimator.base > 0 &&
      (!pace.settled || std::abs(std::log(ratio / square(estimator.spacing_scale))) > 0.5)) {
    estimator.spacing_scale = std::sqrt(ratio);
  }
}

/// The periods that a move of this size counts as. The two laws that it weighs are Laplace's.
double span_of(ScaleEstimator& estimator, double size) {
  const double span = 1 + std::exchange(estimator.idle, 0);
  if (span == 1) {
    size = estimator.singles >= 5 ? std::min(size, kLargestSurprise * estimator.single) : size;
    estimator.single += (size - estimator.single) / std::min(++estimator.singles, kUsualMemory);
  } else if (estimator.singles >= 10) {
    const double z = std::min(size / estimator.single, kLargestSurprise);
    const double gain = z - z / std::sqrt(span) - std::log(span) / 2;
    estimator.spanning = std::clamp(estimator.spanning + std::max(gain, -1.5), -10.0, 10.0);
  }
  return estimator.latest.spanning && estimator.moved ? span : 1;
}

void learn_size(ScaleEstimator& estimator, double size) {
  const bool known = estimator.seen >= 10;
  estimator.latest.surprise = known ? size / estimator.usual : 0;
  estimator.peak = std::max(size, (1 - 1 / kPeakMemory) * estimator.peak);
  size = known ? std::min(size, kLargestSurprise * estimator.usual) : size;
  estimator.usual += (size - estimator.usual) / std::min(++estimator.seen, kUsualMemory);
}

/// 0 if there are none.
double lower_median(std::vector<double> values) {
  const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return values.empty() ? 0 : *middle;
}

/// The median size of the moves, in place of a mean that one slip could spoil.
double usual_size_of(std::span<const Dated> observations, ScaleEstimator estimator,
                     const Adjustments& adjustments) {
  std::vector<double> sizes;
  for (const Dated& observation : observations) {
    const Scale& scale = estimator.observe(observation, adjustments);
    if (scale.repeats == 0 && std::abs(observation.y) > 0) {
      sizes.push_back(std::abs(observation.y) / scale.now);
    }
  }
  return 1.3 * lower_median(std::move(sizes));
}

}  // namespace

Adjustments Adjustments::of(const Binding& model, const Options& options) {
  const bool returns = model.returns;
  if (options.seasonal && !returns) {
    throw InputError(message("<seasonal> needs a volatility model"));
  }
  if (!options.events.empty() && !(returns && (model.forecasts || model.has_law))) {
    throw InputError(
        message("<events> needs a volatility model without inputs, or one of returns with a law"));
  }
  return {returns, returns && model.forecasts && model.takes.inputs == 0, options.seasonal,
          model.measured, NewsCalendar::of(options.events)};
}

void Adjustments::require_dates(std::span<const Dated> observations) const {
  if (seasonal || !news.empty()) {
    require_times(observations, seasonal ? "seasonal" : "events");
  }
}

ScaleEstimator ScaleEstimator::primed(std::span<const Dated> observations,
                                      const Adjustments& adjustments) {
  ScaleEstimator start{.primed_by = static_cast<std::uint32_t>(observations.size())};
  if (!adjustments.returns) {
    return start;
  }
  // Read backwards, the returns leave the evidence as it stands at their start.
  std::vector<double> returns;
  for (const Dated& observation : observations) {
    if (!std::isnan(observation.y)) {
      returns.push_back(observation.y);
    }
  }
  start.repeats = Repeats::before(returns);
  ScaleEstimator trial = start;
  for (const Dated& observation : observations) {
    trial.observe(observation, adjustments);
    if (trial.pace.settled && !start.pace.settled) {
      start.pace = {trial.pace.periods_per_year, trial.pace.spacing, true, trial.pace.weekdays,
                    trial.pace.closes};
    }
    start.thin = start.thin || trial.thin;
  }
  start.absent = start.thin ? kMostHolidays : 0;
  start.base = trial.pace.settled ? trial.pace.periods_per_year : trial.base;
  start.usual = usual_size_of(observations, start, adjustments);
  start.seen = start.usual > 0 ? 10 : 0;
  std::vector<double> ratios;
  for (const Dated& observation : observations) {
    if (adjustments.measured && observation.measure > 0 && std::abs(observation.y) > 0) {
      ratios.push_back(observation.measure / std::abs(observation.y));
    }
  }
  start.measures.first_ratio = lower_median(std::move(ratios));
  return start;
}

const Scale& ScaleEstimator::observe(const Dated& observation, const Adjustments& adjustments) {
  const bool present = !std::isnan(observation.y);
  Scale& scale = latest = {};
  if (adjustments.returns && present) {
    scale.stale = repeats.observe(observation.y);
    scale.coarse = repeats.coarse();
  }
  if (present && !scale.stale && observation.y != 0) {
    tick = tick > 0 ? std::min(tick, std::abs(observation.y)) : std::abs(observation.y);
  }
  scale.repeats = repeats.run;
  scale.spanning = spanning > kNotSpanning || repeats.coarse();
  const bool moves = present && repeats.run == 0;
  if (present) {
    const double passed = pace.observe(observation.stamp, moves);
    if (adjustments.dates) {
      idle += after_missing ? 0 : without_holidays(*this, passed);
      follow_spacing(*this);
    }
  } else {
    idle = 0;
  }
  after_missing = !present;
  scale.periods_per_year = pace.periods_per_year;
  scale.settled = pace.settled;
  scale.spacing = pace.spacing;

  Season season;
  if (adjustments.seasonal) {
    season = seasons.enter(observation.stamp);
  }
  if (scale.stale) {
    idle += pace.open_on(observation.stamp) ? 1 : 0;
  } else if (moves && adjustments.returns) {
    scale.span = span_of(*this, std::abs(observation.y) / (season.now * spacing_scale));
    moved = true;
  }
  scale.news = moves && adjustments.news.between(last_move, observation.stamp, pace.intraday());
  const double length = scale.length =
      spacing_scale * std::sqrt(scale.span - 1 + (scale.news ? square(news.scale()) : 1));
  if (moves && seen >= 10 && !adjustments.news.empty()) {
    const double size = std::abs(observation.y) /
                        (1.3 * usual * season.now * spacing_scale * std::sqrt(scale.span));
    neighbours.learn(size, scale.news);
    if (scale.news) {
      news.learn(size);
    }
  }
  // A missing return takes its news with it.
  last_move =
      moves || (!present && pace.open_on(observation.stamp)) ? observation.stamp : last_move;
  if (adjustments.seasonal) {
    season = seasons.learn(scale.stale ? kMissing : std::abs(observation.y) / length);
  }
  scale.now = season.now * length;
  scale.next = adjustments.news.empty() ? season.next * spacing_scale
                                        : future_scales(1, adjustments).front();
  scale.typical = season.typical * spacing_scale;
  if (moves && adjustments.returns) {
    learn_size(*this, std::abs(observation.y) / scale.now);
  }
  if (adjustments.measured && present && !scale.stale && observation.measure > 0) {
    scale.measure = measures.convert(observation.measure * std::sqrt(scale.span) / scale.now,
                                     std::abs(observation.y) / scale.now, usual);
  }
  scale.usual = seen >= 20 ? usual : 0;
  scale.peak = seen >= 20 ? std::max(peak, 2 * usual) : 0;
  return scale;
}

std::vector<double> ScaleEstimator::future_scales(std::size_t count,
                                                  const Adjustments& adjustments) const {
  std::vector<double> all = seasons.ahead(count);
  std::ranges::transform(all, all.begin(), [&](double scale) { return scale * spacing_scale; });
  Stamp before = last_move;
  Pace later = pace;
  for (std::size_t k = 0; k < count && !adjustments.news.empty() && pace.last.dated(); ++k) {
    later.move_on();
    const bool due =
        adjustments.news.between(std::exchange(before, later.last), later.last, pace.intraday());
    all[k] *= due ? news.scale() : 1;
  }
  return all;
}

bool ScaleEstimator::sound() const {
  const auto positive = [](double number) { return number > 0 && number < 1e300; };
  return seasons.sound() && pace.sound() && base >= 0 && idle >= 0 && positive(spacing_scale) &&
         positive(latest.now) && positive(latest.next) && positive(latest.typical) &&
         positive(latest.periods_per_year);
}

std::vector<Scale> scales_of(std::span<const Dated> observations, const Adjustments& adjustments,
                             std::size_t warmup) {
  warmup = std::min(warmup, observations.size());
  ScaleEstimator estimator = ScaleEstimator::primed(observations.first(warmup), adjustments);
  std::vector<Scale> all;
  for (const Dated& observation : observations) {
    all.push_back(estimator.observe(observation, adjustments));
  }
  return all;
}

}  // namespace svpf::detail
