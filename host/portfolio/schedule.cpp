#include "host/portfolio/schedule.hpp"

namespace svpf::detail {

Schedule::Schedule(const Positions& positions)
    : positions_(positions),
      amounts_(positions.size()),
      prices_(Eigen::VectorXd::Ones(amounts_.size())) {
  std::ranges::transform(positions, amounts_.begin(), &Position::value);
}

Schedule::Schedule(const Margins& margins, const Positions& positions, const Ledger& ledger,
                   std::size_t count)
    : Schedule(positions) {
  entries_ = ledger.entries;
  count_ = count;
  for (const Position& position : ledger.counts ? positions : Positions()) {
    priced_.push_back(margins.find(position.margin->name));
  }
  take(entries_.front());
  price_before(INT64_MIN);
}

bool Schedule::begun(const Stamp& stamp) const {
  return entries_.empty() || taken_ > 0 || (!closed_ && entries_.front().day < stamp.day);
}

/// A date without a row has the close before it, if only a weekend or a holiday lies between.
bool Schedule::close(const Stamp& stamp, const Stamp* next) {
  constexpr std::int32_t kLongWeekend = 4;
  if (entries_.empty()) {
    return true;
  }
  closed_ = true;
  const std::int32_t end = next == nullptr                         ? INT32_MAX
                           : next->day - stamp.day <= kLongWeekend ? next->day
                                                                   : stamp.day + 1;
  for (; taken_ < entries_.size() && entries_[taken_].day < end; ++taken_) {
    if (taken_ == count_) {
      return false;
    }
    take(entries_[taken_]);
  }
  price_before(next == nullptr   ? INT64_MAX
               : end > stamp.day ? Stamp{stamp.day + 1}.local()
                                 : stamp.local() + 1);
  return true;
}

void Schedule::take(const Ledger::Entry& entry) {
  std::ranges::transform(positions_, amounts_.begin(), [&](const Position& position) {
    const auto found = entry.amounts.find(position.margin->name);
    return found == entry.amounts.end() ? 0 : found->second;
  });
}

void Schedule::price_before(std::int64_t local) {
  std::ranges::transform(priced_, prices_.begin(),
                         [&](const Margin* margin) { return margin->price_before(local); });
}

}  // namespace svpf::detail
