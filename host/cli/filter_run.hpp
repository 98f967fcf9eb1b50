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
  bool json = false;
  int horizon = 1;
};

/// `svpf filter`: from the file to the summary. Returns the exit status.
int run_filter(FilterRequest request, const SharedFlags& flags);

}  // namespace svpf::detail
