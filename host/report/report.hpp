#pragma once

#include "host/io/rows/frame.hpp"
#include "svpf/results.hpp"

namespace svpf::detail {

/// One page about a run. It draws what the tables hold, and leaves out what they lack.
struct Report {
  std::string title;
  std::vector<std::pair<std::string, std::string>> lines;
  std::vector<std::string> warnings;
  std::vector<std::string> learned;  ///< parameters
  std::vector<std::string> states;
  double band = 0;  ///< 0 if it is not known

  std::vector<std::string> times;
  std::vector<Events> events;
  Frame steps;
  Frame smoothed;  ///< it may begin before the steps
  Frame draws;
  Frame term;
  bool factors = true;  ///< the first state is a log-variance, and a second is its fast factor

  [[nodiscard]] std::string html() const;
};

}  // namespace svpf::detail
