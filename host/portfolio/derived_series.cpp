#include "host/portfolio/derived_series.hpp"

#include <filesystem>

namespace svpf::detail {

std::unique_ptr<SeriesRun> run_derived(const Margins& margins, const Settings& settings,
                                       const std::string& folder, const NamedSeries& series,
                                       const Worker& worker) {
  const Member member = members_of({&series, 1}).front();
  if (margins.store.empty()) {
    return std::make_unique<SeriesRun>(member, settings, "", worker);
  }
  const std::string store = margins.store + "/" + folder;
  std::filesystem::create_directories(store);
  // A store allows for a vendor's last digits, but here the least change is one of the holdings.
  const auto same = [](double y, const Observation& each) {
    return y == each.y || (std::isnan(y) && std::isnan(each.y));
  };
  try {
    auto run = std::make_unique<SeriesRun>(member, settings, store, worker);
    if (!run->about_the_past() &&
        std::ranges::equal(run->rows({"y"}).numbers.numbers, series.returns, same)) {
      return run;
    }
  } catch (
      const InputError&) {  // Other holdings, or a price that came late, have changed its past.
  }
  std::filesystem::remove(store_stem(store, series.name) + ".svpf");
  return std::make_unique<SeriesRun>(member, settings, store, worker);
}

}  // namespace svpf::detail
