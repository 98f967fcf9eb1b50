// What a later run's options mean for a stored filter.
#pragma once

#include "host/io/input/seen_rows.hpp"
#include "host/scales/scale_estimator.hpp"
#include "host/session/settings.hpp"

namespace svpf::detail {

/// Names the options in which these differ, but for the dates to skip and those of news.
std::vector<Message> differences(const Settings& stored, const Settings& wanted);

/// The `wanted` dates, after the `stored` ones that come before `time`. A stored entry that is no
/// date stays.
std::vector<std::string> carried_over(const std::vector<std::string>& stored,
                                      const std::vector<std::string>& wanted, std::int64_t time);

/// The label of the first return that is missing with the `skips`, and is not as `seen` stands, or
/// the other way round.
std::optional<std::string> first_changed_return(const SeenRows& seen,
                                                const std::vector<std::string>& skips);

/// The dates that are in one list and not in the other.
class ChangedNews {
 public:
  ChangedNews(std::vector<std::string> stored, std::vector<std::string> wanted);

  /// Whether one lies from `first` to `last`. Without a `first` date, any earlier one does.
  [[nodiscard]] bool within(Stamp first, const Stamp& last, bool intraday) const;
  /// Whether one is due in the next `periods`.
  [[nodiscard]] bool due(const ScaleEstimator& scales, std::size_t periods) const;

 private:
  NewsCalendar dates_;
};

}  // namespace svpf::detail
