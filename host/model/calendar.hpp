// What the observations' dates say: how many make a year, and where the series has gaps.
#pragma once

#include <vector>

#include "host/text/dates.hpp"

namespace svpf::detail {

/// Whether a bar that comes `wait` after the last opens a session, where bars are `spacing` apart.
inline bool opens_session(double wait, double spacing) {
  return wait >= 3.0 * kMicrosecondsAnHour && wait > 2.5 * spacing;
}

struct Calendar {
  struct Gap {
    std::string from;
    std::string to;
    double days = 0;
  };
  struct Sizes {
    double count = 0;
    double sum = 0;

    [[nodiscard]] double mean() const { return count > 0 ? sum / count : 0; }
  };

  /// It follows the dates so far, and is settled by two weeks and 21 observations.
  double periods_per_year = 252;
  double spacing = 0;  ///< the usual one, in microseconds; 0 if there are no dates
  bool settled = false;
  std::vector<std::int64_t> first_times;  ///< local; kept until then

  std::string last_date;  ///< the latest label that was one
  std::int64_t last_time = 0;
  std::vector<Gap> longest;
  Sizes openings;  ///< of the returns that open a session
  Sizes others;

  void see(const Dated& observation);

  [[nodiscard]] bool intraday() const { return spacing > 0 && spacing < 0.9 * kMicrosecondsADay; }
  /// A warning of any gaps far longer than the usual spacing.
  [[nodiscard]] std::vector<Message> gaps() const;
};

}  // namespace svpf::detail
