// The positions' values, from row to row of a replay.
#pragma once

#include <Eigen/Core>

#include "host/portfolio/ledger.hpp"
#include "host/portfolio/positions.hpp"

namespace svpf::detail {

class Schedule {
 public:
  /// Their own, at every row.
  explicit Schedule(const Positions& positions);
  /// Those of the first `count` entries. Before the first, they are the first's.
  Schedule(const Margins& margins, const Positions& positions, const Ledger& ledger,
           std::size_t count);

  /// Whether any entry was held before the row of that stamp, which is the next.
  [[nodiscard]] bool begun(const Stamp& stamp) const;
  /// Goes to the close of a row, given any next one. Returns false if the book there is that of an
  /// entry beyond the count.
  bool close(const Stamp& stamp, const Stamp* next);

  [[nodiscard]] const Eigen::VectorXd& amounts() const { return amounts_; }
  [[nodiscard]] const Eigen::VectorXd& prices() const { return prices_; }
  [[nodiscard]] Eigen::VectorXd values() const { return amounts_.cwiseProduct(prices_); }

 private:
  void take(const Ledger::Entry& entry);
  void price_before(std::int64_t local);

  const Positions& positions_;
  std::span<const Ledger::Entry> entries_;
  std::size_t count_ = 0;
  std::size_t taken_ = 0;
  bool closed_ = false;                ///< any row
  std::vector<const Margin*> priced_;  ///< the series themselves, if the amounts are shares
  Eigen::VectorXd amounts_;
  Eigen::VectorXd prices_;
};

}  // namespace svpf::detail
