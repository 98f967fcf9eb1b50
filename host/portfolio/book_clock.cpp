#include "host/portfolio/book_clock.hpp"

#include <fmt/ranges.h>

#include <set>

#include "host/portfolio/derived_series.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr double kDay = kMicrosecondsADay;
constexpr double kWeekdays = 252;
/// A book keeps its weekends only if the holdings that are closed then bear less of its risk.
constexpr double kMostClosed = 0.05;

bool is_intraday(const Margin& margin) {
  return margin.spacing > 0 && margin.spacing < 0.9 * kDay;
}

bool has_weekends(const Margin& margin) {
  return margin.spacing == kDay && margin.periods_per_year > kWeekdays;
}

/// The holding whose period is the book's: the shortest of a day or more, or else the longest.
const Margin& clock_of(const Positions& held) {
  double all = 0;
  double closed = 0;
  for (const auto& [margin, value] : held) {
    const double risk = std::abs(value) * margin->usual_size * std::sqrt(margin->periods_per_year);
    all += risk;
    closed += margin->spacing == kDay && !has_weekends(*margin) ? risk : 0;
  }
  return *std::ranges::min(held, {}, [&](const Position& position) {
            const Margin& margin = *position.margin;
            const bool intraday = is_intraday(margin);
            return std::tuple(margin.spacing == 0, intraday,
                              intraday ? -margin.spacing : margin.spacing,
                              has_weekends(margin) == (closed >= kMostClosed * all));
          }).margin;
}

bool is_finer(const Margin& margin, const Margin& clock) {
  return (is_intraday(margin) && 1.5 * margin.spacing < clock.spacing) ||
         (has_weekends(margin) && clock.spacing == kDay && !has_weekends(clock));
}

/// Its returns from each of the book's `dates` to the next. Beyond those, a daily book is taken to
/// have every usual day.
NamedSeries summed_between(const Margin& margin, const std::set<std::int64_t>& dates,
                           const Margin& clock) {
  const auto stamp_on_clock = [&](const Margin::Step& step) {
    return is_intraday(clock) ? step.stamp : Stamp{step.stamp.day};
  };
  NamedSeries summed{margin.name};
  double sum = 0;
  bool known = false;
  for (auto step = margin.steps.begin(); step != margin.steps.end(); ++step) {
    known = known || !std::isnan(step->y);
    sum += std::isnan(step->y) ? 0 : step->y;
    const Stamp stamp = stamp_on_clock(*step);
    const std::int64_t when = stamp.universal();
    if (step + 1 != margin.steps.end() && stamp_on_clock(step[1]).universal() == when) {
      continue;
    }
    const bool beyond = when < *dates.begin() || when > *dates.rbegin();
    if (dates.contains(when) ||
        (beyond && clock.spacing == kDay && (has_weekends(clock) || stamp.weekday() < 5))) {
      summed.returns.push_back({std::exchange(known, false) ? sum : kMissing, stamp.iso()});
      sum = 0;
    }
    sum = beyond && clock.spacing != kDay ? 0 : sum;
  }
  return summed;
}

/// With its returns `factor` times as widely spread, and their mean `drift` times as large.
Margin rescaled(Margin margin, double factor, double drift) {
  const std::size_t each = margin.tails.size() / margin.steps.size();
  const double mean = margin.steps.back().mean;
  margin.change = margin.change.through([&](double change) {
    return change_of(factor * (100 * std::log1p(change) - mean) + drift * mean);
  });
  for (std::size_t t = 0; t < margin.steps.size(); ++t) {
    Margin::Step& step = margin.steps[t];
    for (float& loss : std::span(margin.tails).subspan(t * each, each)) {
      loss = static_cast<float>(factor * (loss + step.mean) - drift * step.mean);
    }
    step.mean *= static_cast<float>(drift);
    step.sd *= static_cast<float>(factor);
  }
  std::ranges::for_each(margin.origin.scales, [&](double& scale) { scale *= factor; });
  margin.offset *= drift;
  margin.lead_lag = {};
  margin.lagging = true;
  return margin;
}

std::string spacing_in_words(const Margin& margin) {
  const double days = margin.spacing / kDay;
  return is_intraday(margin)             ? fmt::format("every {:.3g} minutes", days * 24 * 60)
         : days == 1                     ? has_weekends(margin) ? "daily" : "on weekdays"
         : margin.periods_per_year == 52 ? "weekly"
         : margin.periods_per_year == 12 ? "monthly"
         : margin.periods_per_year == 4  ? "quarterly"
                                         : fmt::format("every {:.0f} days", days);
}

}  // namespace

BookClock::BookClock(const Margins& margins, Positions& positions) {
  const auto filtered = [&] {
    Positions found;
    for (const bool any : {false, true}) {
      std::ranges::copy_if(
          found.empty() ? positions : Positions(), std::back_inserter(found),
          [&](const Position& each) { return !each.margin->thin && (any || each.value != 0); });
    }
    return found;
  };
  if (filtered().empty()) {
    throw InputError(positions[0].margin->failure());
  }
  const Margin& clock = clock_of(filtered());
  refilter(margins, positions, clock);
  for (Position& position : positions) {
    if (const Margin& margin = *position.margin;
        !margin.thin && clock.spacing > 0 && margin.spacing > 1.5 * clock.spacing) {
      stretch(position, clock);
    }
  }
  const Margin& wildest = *std::ranges::max(filtered(), {}, [](const Position& each) {
                             return each.margin->steps.back().sd;
                           }).margin;
  for (Position& position : positions) {
    if (position.margin->thin) {
      stand_in(position, wildest);
    }
  }
}

/// A sum of forecasts would know nothing of the night or the weekend, so the sums are filtered.
void BookClock::refilter(const Margins& margins, Positions& positions, const Margin& clock) {
  std::set<std::int64_t> dates;
  std::vector<Position*> finer;
  for (Position& position : positions) {
    const Margin& margin = *position.margin;
    if (!margin.thin && is_finer(margin, clock)) {
      finer.push_back(&position);
    } else if (&margin == &clock || (position.value != 0 && margin.spacing == clock.spacing)) {
      for (const Margin::Step& step : margin.steps) {
        dates.insert(std::isnan(step.y) ? clock.moved : step.when);
      }
    }
  }
  if (finer.empty()) {
    return;
  }
  Settings settings = margins.settings;
  settings.options.seasonal = settings.options.seasonal && is_intraday(clock);
  std::vector<Margin> made(finer.size());
  const auto work = [&](std::size_t k, const Worker& worker) {
    const Margin& own = *finer[k]->margin;
    const NamedSeries summed = summed_between(own, dates, clock);
    made[k].name = own.name;
    if (!made[k].take_if_thin(summed.returns)) {
      made[k].fill(*run_derived(margins, settings, "portfolio/summed", summed, worker),
                   margins.horizon);
    }
    made[k].warnings = own.warnings;
    made[k].doubt_of_units = own.doubt_of_units;
  };
  on_workers(
      finer.size(), settings.hardware, work, [&] { margins.poll(); },
      gpu_bytes_of(*settings.the_model(), settings.options.particles));
  std::vector<std::string> names;
  std::vector<std::string> later;
  for (std::size_t k = 0; k < finer.size(); ++k) {
    const Margin& own = *std::exchange(finer[k]->margin, &made_.emplace_back(std::move(made[k])));
    names.push_back(fmt::format("{} ({})", printable(own.name), spacing_in_words(own)));
    if (const auto& steps = made_.back().steps;
        !steps.empty() && own.steps.back().stamp.day > steps.back().stamp.day) {
      later.push_back(printable(own.name));
    }
  }
  warnings.push_back(
      message("The book is priced {}, so these holdings' returns were summed to its dates: {}.{}",
              spacing_in_words(clock), fmt::join(names, ", "),
              later.empty() ? ""
                            : fmt::format(" The prices of {} since its last date are not yet in "
                                          "the risk.",
                                          fmt::join(later, ", "))));
}

void BookClock::stretch(Position& position, const Margin& clock) {
  const Margin& own = *position.margin;
  const double share = own.periods_per_year / clock.periods_per_year;
  position.margin = &made_.emplace_back(rescaled(own, std::sqrt(share), share));
  warnings.push_back(message(
      "{} is priced {}, and the book {}. It counts with one period's share of its variance. "
      "Its profit shows only when it is priced, so those rows may breach.",
      printable(own.name), spacing_in_words(own), spacing_in_words(clock)));
}

void BookClock::stand_in(Position& position, const Margin& donor) {
  const Margin& own = *position.margin;
  double sd = 2 * donor.steps.back().sd;
  for (const Margin::Step& step : own.steps) {
    sd = std::fmax(sd, std::abs(step.y));
  }
  const Margin like = rescaled(donor, sd / donor.steps.back().sd, 0);
  Margin& made = made_.emplace_back(like);
  made.name = own.name;
  made.warnings = {};
  made.doubt_of_units = {};
  made.time = own.time;
  made.moved = donor.moved;
  made.thin = true;
  made.steps = own.steps;
  if (made.steps.empty()) {
    made.steps = {{donor.steps.back().when, donor.steps.back().stamp, 0}};
  }
  // Only its last row has a risk.
  const std::size_t each = like.tails.size() / like.steps.size();
  made.steps.back().sd = like.steps.back().sd;
  made.tails.assign((made.steps.size() - 1) * each, 0);
  std::ranges::copy(std::span(like.tails).last(each), std::back_inserter(made.tails));
  position.margin = &made;
  warnings.push_back(message(
      "{} has too few moves to be filtered. To be cautious it is given an sd of {:.3g}% a period, "
      "which is its largest move or twice the wildest holding's sd, and the average correlation.",
      printable(own.name), sd));
}

}  // namespace svpf::detail
