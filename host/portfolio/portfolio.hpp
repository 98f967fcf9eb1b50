#pragma once

#include "host/portfolio/simulation.hpp"

namespace svpf::detail {

/// Some holdings of a filtered market. Those of one series are added up.
class HeldBook {
 public:
  HeldBook(const Margins& margins, std::span<const Holding> holdings, int horizon);

  [[nodiscard]] const PortfolioRisk& risk() const { return risk_; }
  /// As `joint_paths`, with a return for each of the holdings of `risk`.
  void paths(int periods, std::size_t count,
             const std::function<void(std::span<const double>)>& take) const;

 private:
  void gather(std::span<const Holding> holdings);
  void assess(int horizon);

  const Margins& margins_;
  Positions positions_;              ///< by name, so that their order in a file changes nothing
  std::vector<std::size_t> places_;  ///< of each among the holdings
  Copula::Law law_;
  PortfolioRisk risk_;
};

}  // namespace svpf::detail
