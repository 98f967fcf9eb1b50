// What divides a return before a model sees it: the time of day, the periods that it spans, and
// planned news.
//
// The scales come from the past alone and need no model, so that every back end, the smoother and
// the fit find the same ones.
#pragma once

#include "host/model/binding.hpp"
#include "host/scales/measure_units.hpp"
#include "host/scales/news.hpp"
#include "host/scales/news_calendar.hpp"
#include "host/scales/pace.hpp"
#include "host/scales/repeats.hpp"
#include "host/scales/seasons.hpp"

namespace svpf::detail {

/// Which scales a filter allows for.
struct Adjustments {
  bool returns = false;  ///< the observations are returns, and so may be stale
  bool dates = false;    ///< the model does not know the time, as one with inputs may
  bool seasonal = false;
  bool measured = false;
  NewsCalendar news{};

  /// Throws InputError for options that do not suit the model.
  static Adjustments of(const Binding& model, const Options& options);
  /// Throws InputError unless the observations have the dates that these need.
  void require_dates(std::span<const Dated> observations) const;
};

/// What the scales make of one observation.
struct Scale {
  double now = 1;
  double next = 1;     ///< of the return that should come next, if it spans one period
  double typical = 1;  ///< the root mean square over a day
  double span = 1;     ///< the periods that it counts as, whose root is part of `now`
  double length = 1;   ///< `now` but for the time of day
  bool stale = false;  ///< so it counts as missing
  bool coarse = false;
  bool spanning = true;       ///< moves count as the idle periods before them too
  std::uint32_t repeats = 0;  ///< in a row, up to this one
  double surprise = 0;        ///< its size over the usual one; 0 if that is not known
  double usual = 0;           ///< the recent mean size of a return, in its scale
  double peak = 0;            ///< and the largest, which fades; both are 0 until they are known
  double spacing = 0;
  double periods_per_year = 252;
  bool settled = false;  ///< the dates have shown that number
  bool news = false;
  double measure = 0;  ///< of the volatility, on the scale of |y| / `now`; 0 if there is none

  [[nodiscard]] double applied(double y) const { return stale ? kMissing : y / now; }
};

struct ScaleEstimator {
  Seasons seasons;
  Pace pace;
  Repeats repeats;
  /// The periods in a year to which the model's variance refers; 0 until they have settled. Returns
  /// at another spacing are scaled to it.
  double base = 0;
  double spacing_scale = 1;    ///< that scale
  double idle = 0;             ///< open periods since the price last moved
  double absent = 0;           ///< the recent share of open days without a row
  bool thin = false;           ///< they are too many for holidays
  bool moved = false;          ///< at all
  bool after_missing = false;  ///< a missing return is no part of the next
  double usual = 0;
  double peak = 0;
  double seen = 0;
  /// The log-likelihood ratio that a return after idle periods spans them. It does not for a
  /// strategy that was out of the market.
  double spanning = 0;
  double single = 0;  ///< the recent mean size of the moves of one period
  double singles = 0;
  std::uint32_t primed_by = 0;  ///< so many observations
  News news;
  NewsNeighbours neighbours;
  Stamp last_move;
  MeasureUnits measures;
  double tick = 0;  ///< the smallest return so far that was not zero
  Scale latest;

  /// A start that knows the spacing, and how thin the market is, from a warm-up's observations.
  static ScaleEstimator primed(std::span<const Dated> observations, const Adjustments& adjustments);

  const Scale& observe(const Dated& observation, const Adjustments& adjustments);
  /// The scales of the returns that should come next.
  [[nodiscard]] std::vector<double> future_scales(std::size_t count,
                                                  const Adjustments& adjustments) const;
  /// Whether numbers from a checkpoint are safe to go on with.
  [[nodiscard]] bool sound() const;
};

/// The scale of each observation, as a filter finds it whose warm-up is the first `warmup`.
std::vector<Scale> scales_of(std::span<const Dated> observations, const Adjustments& adjustments,
                             std::size_t warmup);

}  // namespace svpf::detail
