// Holdings whose calendars differ, brought to the one period of their book.
#pragma once

#include <list>

#include "host/portfolio/positions.hpp"

namespace svpf::detail {

/// It owns the margins that it has made.
class BookClock {
 public:
  /// Gives each of the `positions` a margin whose forecasts are of one period of the book. Those of
  /// no value have no say in that period. Throws InputError if no holding has a filter.
  BookClock(const Margins& margins, Positions& positions);

  std::vector<Message> warnings;

 private:
  void refilter(const Margins& margins, Positions& positions, const Margin& clock);
  void stretch(Position& position, const Margin& clock);
  void stand_in(Position& position, const Margin& donor);

  std::list<Margin> made_;
};

}  // namespace svpf::detail
