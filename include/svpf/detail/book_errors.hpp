// The model of a portfolio's errors: its profits over the risk that was forecast for them.
#pragma once

#include <map>
#include <string>

#include "svpf/options.hpp"

namespace svpf::detail {

struct BookErrors {
  static constexpr const char* model = "sv2";

  /// Those for returns would insist on a volatility that moves, which a good copula's errors lack.
  static std::map<std::string, Prior> priors() {
    return {{"sigma", {2.5, 0.002}}, {"sigma_fast", {1.5, 0.005}}, {"nu", {1, 0.04}}};
  }
};

}  // namespace svpf::detail
