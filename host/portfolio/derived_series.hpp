// Series that a portfolio makes from others, and filters too.
#pragma once

#include "host/portfolio/margins.hpp"

namespace svpf::detail {

/// Keeps its filter in a `folder` of the store, if there is one, for as long as its past stays the
/// same.
std::unique_ptr<SeriesRun> run_derived(const Margins& margins, const Settings& settings,
                                       const std::string& folder, const NamedSeries& series,
                                       const Worker& worker);

}  // namespace svpf::detail
