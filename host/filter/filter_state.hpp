#pragma once

#include "host/filter/diagnostics.hpp"
#include "host/learning/refresh.hpp"
#include "host/model/calendar.hpp"
#include "host/model/seasons.hpp"
#include "host/risk/backtest.hpp"
#include "host/risk/checks.hpp"
#include "host/risk/forecast.hpp"
#include "svpf/filter.hpp"

namespace svpf::detail {

/// What planning a step needs to know of the steps before it.
struct Cursor {
  std::uint32_t index = 0;  ///< steps so far, missing ones included
  Datum<double> previous{};
  double tick = 0;  ///< the smallest return so far that was not zero
  bool resample_due = false;
  bool jitter_due = false;
  bool surveyed = false;  ///< the cloud knows theta's present covariance
  Seasons seasons{};
};

/// All that a filter knows besides its cloud. A checkpoint holds every field.
struct FilterState {
  bool has_cloud = false;
  Units units;
  Cursor cursor;
  std::vector<Observation> pending;  ///< the warm-up's observations, until it ends

  std::vector<Sample> history;  ///< kept only while refreshes need it
  Population population;
  std::uint32_t next_refresh = 0;
  double log_evidence = 0;  ///< the population's at the last refresh, plus the predictions since

  std::uint64_t observations = 0;
  double log_likelihood = 0;
  std::uint64_t resamplings = 0;
  std::uint64_t refreshes = 0;
  Estimate last;
  std::vector<Breaches> breaches;  ///< one for each level
  Diagnostics diagnostics;

  std::vector<MeanSd> anchors;  ///< the parameters at the last refresh, in the filter's units
  double score_variance = 0;    ///< of the Monte Carlo error in `log_likelihood`; NaN if unknown
  Calendar calendar;

  std::vector<CredibleInterval> reaches;  ///< see bands.hpp
  std::optional<Prospect> prospect;       ///< before any seasonal scale
  PitSums pits;
};

}  // namespace svpf::detail
