// The scale of a return on a day of planned news, learned from such days before.
#pragma once

#include <array>
#include <optional>

#include "svpf/errors.hpp"

namespace svpf::detail {

/// A posterior on a grid of scales from 1 to 12. Half of the prior is at 1, for dates that mean
/// nothing, and the rest is even in the log.
struct News {
  std::array<double, 24> log_likelihoods{};

  [[nodiscard]] double scale() const;
  /// Takes such a return, in sds of an ordinary one.
  void learn(double size);
};

/// The same for the moves before and after those days, which shows dates that are a session off.
struct NewsNeighbours {
  News before;
  News after;
  double events = 0;
  double last_size = 0;  ///< of the last move; 0 if it was news

  void learn(double size, bool is_news);
  [[nodiscard]] std::optional<Message> doubt(const News& listed) const;
};

}  // namespace svpf::detail
