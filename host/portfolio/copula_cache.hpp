// The copula's score of each row, kept in a store, so that only new rows are scored.
#pragma once

#include <string>

#include "host/portfolio/copula.hpp"
#include "svpf/errors.hpp"

namespace svpf::detail {

/// The file is a run of records and their CRC-32. Each has the CRC-32 of all the scores up to its
/// row, the score and the weights.
class CopulaCache {
 public:
  /// Without a `path` nothing is kept. A damaged file is named in `warnings`, and is made afresh.
  CopulaCache(std::string path, std::vector<Message>& warnings);

  /// Takes note of numbers on which the later rows' scores hang.
  void note(const Eigen::VectorXd& numbers);
  /// Takes the copula through a row, and returns its score.
  double step(Copula& copula, const Eigen::VectorXd& pits, const Eigen::VectorXd& scores);
  void save() const;

 private:
  std::string path_;
  std::string old_;
  std::string new_;
  std::uint32_t chain_ = 0;
};

}  // namespace svpf::detail
