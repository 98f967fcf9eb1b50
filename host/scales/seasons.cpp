#include "host/scales/seasons.hpp"

#include <algorithm>
#include <cmath>

#include "host/scales/pace.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::int64_t kSlotLength = kMicrosecondsAnHour / 6;
constexpr std::size_t kOpening = kMicrosecondsADay / kSlotLength;
constexpr std::size_t kClosesKept = 5;
constexpr double kLevelMemory = 30;  ///< in bars
constexpr double kSlotMemory = 250;  ///< in days
constexpr double kDaysUnused = 5;    ///< fewer cannot tell a time of day from the news
constexpr double kLargestRatio = 5;  ///< a return counts as at most this many of its usual size

std::int64_t within(std::int64_t time, std::int64_t cycle) {
  return (time % cycle + cycle) % cycle;
}

std::size_t slot_of(std::int64_t time) {
  return within(time, kMicrosecondsADay) / kSlotLength;
}

double bars_a_slot(const Seasons& seasons) {
  const auto spacing = static_cast<double>(seasons.spacing);
  return spacing > 0 ? std::clamp(kSlotLength / spacing, 1.0, 600.0) : 1;
}

/// The bars of one day in one slot share that day's news, so together they count for few. An
/// opening differs too much from the rest to wait for.
double scale_of(const Seasons& seasons, std::size_t slot) {
  const auto [count, sum] = seasons.slots[slot];
  const double bars = bars_a_slot(seasons);
  const double evidence = slot == kOpening ? count : count - kDaysUnused * bars;
  const double prior = slot == kOpening ? 0.5 : 6 * (1 + bars);
  return evidence > 0 ? (evidence * sum / count + prior) / (evidence + prior) : 1;
}

double typical_scale(const Seasons& seasons) {
  double count = 0;
  double squares = 0;
  for (std::size_t slot = 0; slot < seasons.slots.size(); ++slot) {
    count += seasons.slots[slot].count;
    squares += seasons.slots[slot].count * square(scale_of(seasons, slot));
  }
  return count > 0 ? std::sqrt(squares / count) : 1;
}

/// Whether sessions usually end with the bar at `time`: each day, or else each week.
bool usually_closes(const Seasons& seasons, std::int64_t time) {
  const std::vector<std::int64_t>& closes = seasons.closes;
  const auto apart = [](std::int64_t a, std::int64_t b) { return b - a < 3 * kMicrosecondsADay; };
  const bool weekly =
      closes.size() > 1 && std::adjacent_find(closes.begin(), closes.end(), apart) == closes.end();
  const std::int64_t cycle = (weekly ? 7 : 1) * kMicrosecondsADay;
  const auto votes = [&](std::int64_t at) {
    return std::count_if(closes.begin(), closes.end(),
                         [&](std::int64_t close) { return within(close - at, cycle) == 0; });
  };
  return votes(time) > 0 && std::all_of(closes.begin(), closes.end(), [&](std::int64_t close) {
           return votes(close) <= votes(time);
         });
}

/// Moves on to the bar at `time`, and returns its slot.
std::size_t enter_bar(Seasons& seasons, std::int64_t time) {
  const std::int64_t wait = seasons.slots.empty() ? 0 : time - seasons.last;
  seasons.slots.resize(kOpening + 1);
  if (wait > 0 && (seasons.spacing == 0 || wait < seasons.spacing)) {
    seasons.spacing = std::min(wait, kMicrosecondsADay);
  }
  const bool opens = opens_session(static_cast<double>(wait), static_cast<double>(seasons.spacing));
  if (opens) {
    seasons.opening = time;
    seasons.closes.push_back(seasons.last);
    if (seasons.closes.size() > kClosesKept) {
      seasons.closes.erase(seasons.closes.begin());
    }
  }
  seasons.last = time;
  return opens ? kOpening : slot_of(time);
}

void learn_slot(Seasons& seasons, std::size_t slot, double size) {
  const double scale = seasons.season.now;
  const bool ready = seasons.seen >= 10 && seasons.level > 0;
  if (ready) {
    auto& [count, sum] = seasons.slots[slot];
    const bool first_opening = slot == kOpening && count < 3;
    size = std::min(size, (first_opening ? 10 : 1) * kLargestRatio * scale * seasons.level);
    const double keep = 1 - 1 / (kSlotMemory * (slot == kOpening ? 1 : bars_a_slot(seasons)));
    count = keep * count + 1;
    sum = keep * sum + size / seasons.level;
  }
  if (slot != kOpening) {
    ++seasons.seen;
    seasons.level += (size / scale - seasons.level) / std::min(seasons.seen, kLevelMemory);
  }
}

}  // namespace

const Season& Seasons::enter(const Stamp& stamp) {
  slot = enter_bar(*this, stamp.local());
  season.now = scale_of(*this, slot);
  return season;
}

const Season& Seasons::learn(double size) {
  if (!std::isnan(size)) {
    learn_slot(*this, slot, size);
  }
  season.next = ahead(1).front();
  season.typical = typical_scale(*this);
  return season;
}

std::vector<double> Seasons::ahead(std::size_t count) const {
  std::vector<double> scales(count, 1);
  std::int64_t time = last;
  for (std::size_t k = 0; k < count && !slots.empty(); ++k) {
    if (!usually_closes(*this, time)) {
      time += spacing;
      scales[k] = scale_of(*this, slot_of(time));
      continue;
    }
    scales[k] = scale_of(*this, kOpening);
    time += within(opening - time - 1, kMicrosecondsADay) + 1;
  }
  return scales;
}

bool Seasons::sound() const {
  const auto dated = [](std::int64_t time) { return time > -kLatest && time < kLatest; };
  const auto sized = [](double size) { return size >= 0 && size < 1e300; };
  return (slots.empty() || slots.size() == kOpening + 1) && dated(last) && dated(opening) &&
         spacing >= 0 && spacing < kLatest / 100 && closes.size() <= kClosesKept &&
         std::all_of(closes.begin(), closes.end(), dated) && sized(level) && sized(seen) &&
         season.now > 0 && season.next > 0 && season.typical > 0 &&
         std::all_of(slots.begin(), slots.end(),
                     [&](const Slot& slot) { return sized(slot.count) && sized(slot.sum); });
}

void require_times(std::span<const Dated> observations, const char* option) {
  for (const Dated& observation : observations) {
    if (!observation.stamp.dated()) {
      throw InputError(message("<{}> needs the date and the time of each return{}", option,
                               observation.time.empty()
                                   ? ", and these have none"
                                   : ", not '" + printable(observation.time) + "'"));
    }
  }
}

}  // namespace svpf::detail
