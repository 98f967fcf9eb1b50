#include "host/portfolio/day_after.hpp"

#include <cstdlib>
#include <set>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

namespace fs = std::filesystem;

/// The time of the book's next period. It passes over a weekend that no row has.
std::int64_t next_when(const Positions& positions) {
  const Margin& clock =
      *std::ranges::max(positions, {}, [](const Position& each) {
         return std::tuple(!each.margin->lagging, each.value != 0, each.margin->steps.back().when);
       }).margin;
  const Margin::Step& last = clock.steps.back();
  const bool weekend = clock.spacing == kMicrosecondsADay && clock.periods_per_year <= 252 &&
                       last.stamp.weekday() == 4;
  return last.when + std::llround(clock.spacing) * (weekend ? 3 : 1);
}

void append_row(SeenRows& seen, const Margin& own, std::int64_t when, double change) {
  seen.reopen();
  Row row{seen.rows.back().stamp};
  if (row.stamp.dated()) {
    const std::int64_t local =
        row.stamp.local() +
        std::max<std::int64_t>(when - own.steps.back().when, std::llround(own.spacing));
    row.stamp.clock.microseconds =
        (local % kMicrosecondsADay + kMicrosecondsADay) % kMicrosecondsADay;
    row.stamp.day =
        static_cast<std::int32_t>((local - row.stamp.clock.microseconds) / kMicrosecondsADay);
  }
  row.value = seen.format.kind == SeriesKind::prices ? seen.last_price() * (1 + change)
              : seen.options.simple_returns          ? change / seen.fraction(1)
                                                     : 100 * std::log1p(change);
  seen.rows.push_back(row);
  seen.options.to.clear();
}

}  // namespace

DayAfter::Scratch::Scratch(bool wanted)
    : path(wanted ? (fs::temp_directory_path() / "svpf-XXXXXX").string() : "") {
  if (wanted && mkdtemp(path.data()) == nullptr) {
    throw InputError(message("<shock> needs a temporary folder, and cannot make '{}'", path));
  }
}

DayAfter::Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

DayAfter::DayAfter(const Margins& margins, std::span<const std::string> names,
                   const Positions& positions, std::span<const double> changes)
    : scratch_(!margins.store.empty()) {
  const auto copy = [&](const fs::path& from) {
    if (!scratch_.path.empty() && fs::exists(from)) {
      fs::copy(from, scratch_.path / from.filename(), fs::copy_options::recursive);
    }
  };
  copy(margins.store + "/portfolio");
  std::set<const Margin*> wanted;
  for (const std::string& name : names) {
    wanted.insert(margins.find(name));
  }
  const std::int64_t when = next_when(positions);
  std::vector<Member> members;
  for (const Member& member : margins.members) {
    const auto own = std::ranges::find_if(
        wanted, [&](const Margin* each) { return each != nullptr && each->name == member.name; });
    if (own == wanted.end()) {
      continue;
    }
    copy(store_stem(margins.store, member.name) + ".svpf");
    copy(store_stem(margins.store, member.name) + ".csv");
    members.push_back(member);
    const auto position = std::ranges::find(positions, member.name,
                                            [](const Position& each) { return each.margin->name; });
    if (position != positions.end() && !position->margin->lagging) {
      members.back().load =
          [&member, margin = *own, when,
           change = changes[position - positions.begin()]](const std::optional<Format>& earlier) {
            SeriesInput input = member.load(earlier);
            append_row(input.seen, *margin, when, change);
            return input;
          };
    }
  }
  market_ = std::make_unique<Margins>(
      members, margins.settings, scratch_.path, 0,
      [&margins](std::size_t done, std::size_t total) { margins.reach(done, total); });
}

}  // namespace svpf::detail
