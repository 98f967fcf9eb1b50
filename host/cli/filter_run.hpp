#pragma once

#include "host/cli/shared_flags.hpp"

namespace svpf::detail {

struct FilterRequest {
  std::string file;
  std::string output;
  std::string smooth;
  std::string report;
  std::string checkpoint;
  std::string resume;
  std::string draws;
  std::string term_structure;
  std::string paths;
  std::string smoothed_paths;
  bool json = false;
  int horizon = 1;
  std::size_t sample = 4000;
  std::vector<double> future_inputs;

  /// The files that are written whole, at the end.
  [[nodiscard]] std::vector<std::string> products() const {
    return {smooth, report, draws, term_structure, paths, smoothed_paths};
  }
};

/// `svpf filter`: from the file to the summary. Returns the exit status.
int run_filter(FilterRequest request, const SharedFlags& flags);

}  // namespace svpf::detail
