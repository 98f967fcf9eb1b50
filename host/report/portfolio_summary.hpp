#pragma once

#include "host/report/run_summary.hpp"
#include "svpf/portfolio.hpp"

namespace svpf::detail {

/// All that `svpf portfolio` has to say.
struct PortfolioSummary {
  PortfolioRisk risk;  ///< with its warnings worded
  std::string model;
  Options options;
  int horizon = 1;
  std::string value_column{};  ///< that was read from a table of holdings
  bool counts = false;         ///< it held numbers of shares
  std::optional<Shock> shock{};

  /// The place of 0.99 among the levels.
  [[nodiscard]] std::size_t main_level() const;
  /// Labelled lines for people, the loss first.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> lines() const;
  /// Those of them that a page leaves to its end.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> details() const;
  /// Whose profit the rows hold.
  [[nodiscard]] std::string holdings_in_rows() const;
  /// The holdings, by falling contribution.
  [[nodiscard]] std::vector<const HoldingRisk*> ranked() const;

  [[nodiscard]] std::string text() const;
  [[nodiscard]] Json json() const;
  [[nodiscard]] std::vector<std::string> times() const;
  [[nodiscard]] Frame rows() const;
  /// One row for each holding, in their order.
  [[nodiscard]] Frame holdings() const;
  [[nodiscard]] std::string html() const;
};

}  // namespace svpf::detail
