#include "host/session/revision.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/data.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

std::vector<Message> differences(const Settings& stored, const Settings& wanted) {
  std::vector<Message> found;
  const auto compare = [&](const char* name, const auto& a, const auto& b) {
    if (a != b) {
      found.push_back(message(name));
    }
  };
  const Options& a = stored.options;
  const Options& b = wanted.options;
  compare("<model>", stored.model, wanted.model);
  compare("<particles>", a.particles, b.particles);
  // A store may have given every series the run's seed.
  compare("<seed>", a.seed == wanted.run_seed ? b.seed : a.seed, b.seed);
  compare("<algorithm>", a.algorithm, b.algorithm);
  compare("<resampling>", a.resampling, b.resampling);
  compare("<ess_threshold>", a.ess_threshold, b.ess_threshold);
  compare("<bandwidth>", a.bandwidth, b.bandwidth);
  compare("<jitter>", a.jitter_intercept, b.jitter_intercept);
  compare("<fixed>", a.fixed, b.fixed);
  compare("<priors>", std::tie(a.priors, a.casarin_marin_prior),
          std::tie(b.priors, b.casarin_marin_prior));
  compare("<warmup>", a.warmup, b.warmup);
  compare("<start>", a.start, b.start);
  compare("whether it refreshes", a.refresh, b.refresh);
  compare("whether each row has its risk", a.risk.each_step, b.risk.each_step);
  compare("<levels>", a.risk.levels, b.risk.levels);
  compare("<band>", a.risk.band, b.risk.band);
  compare("<ahead>", a.risk.ahead, b.risk.ahead);
  if (b.risk.periods_per_year != kByDates) {
    compare("<periods_per_year>", RiskOptions{.periods_per_year = a.risk.periods_per_year},
            RiskOptions{.periods_per_year = b.risk.periods_per_year});
  }
  compare("<seasonal>", a.seasonal, b.seasonal);
  compare("<demean>", stored.input.demean, wanted.input.demean);
  compare("<drop_stale>", stored.input.drop_stale, wanted.input.drop_stale);
  compare("<simple_returns>", stored.input.simple_returns, wanted.input.simple_returns);
  compare("<realized>", stored.input.realized, wanted.input.realized);
  if (!stored.input.inputs.empty() && !wanted.input.inputs.empty()) {
    compare("<inputs>", stored.input.inputs, wanted.input.inputs);
  }
  return found;
}

std::vector<std::string> carried_over(const std::vector<std::string>& stored,
                                      const std::vector<std::string>& wanted, std::int64_t time) {
  std::vector<std::string> all;
  std::ranges::copy_if(stored, std::back_inserter(all), [&](const std::string& date) {
    const Stamp stamp = stamp_of(date);
    return (!stamp.dated() || stamp.local() < time) && std::ranges::count(wanted, date) == 0;
  });
  all.insert(all.end(), wanted.begin(), wanted.end());
  return all;
}

std::optional<std::string> first_changed_return(const SeenRows& seen,
                                                const std::vector<std::string>& skips) {
  if (skips == seen.options.skip) {
    return std::nullopt;
  }
  SeenRows other = seen;
  other.options.skip = skips;
  const std::vector<Observation> was = seen.observations();
  const auto is_missing = [](const Observation& each) { return std::isnan(each.y); };
  const auto at = std::ranges::mismatch(was, other.observations(), {}, is_missing, is_missing).in1;
  return at == was.end() ? std::nullopt : std::optional(label(*at, at - was.begin()));
}

ChangedNews::ChangedNews(std::vector<std::string> stored, std::vector<std::string> wanted) {
  for (std::vector<std::string>* dates : {&stored, &wanted}) {
    std::ranges::sort(*dates);
    dates->erase(std::unique(dates->begin(), dates->end()), dates->end());
  }
  std::vector<std::string> changed;
  std::ranges::set_symmetric_difference(stored, wanted, std::back_inserter(changed));
  dates_ = NewsCalendar::of(changed);
}

bool ChangedNews::within(Stamp first, const Stamp& last, bool intraday) const {
  first.day = first.dated() ? first.day - 1 : -kLatest / kMicrosecondsADay;
  return dates_.between(first, last, intraday);
}

bool ChangedNews::due(const ScaleEstimator& scales, std::size_t periods) const {
  return scales.future_scales(periods, {.news = dates_}) != scales.future_scales(periods, {});
}

}  // namespace svpf::detail
