// What writers and front ends may know of a filter besides its public face.
#pragma once

#include "svpf/filter.hpp"

namespace svpf::detail {

struct Standing {
  std::size_t taken;      ///< observations, those of an unfinished warm-up included
  std::string last_time;  ///< the label of the latest; empty if there is none
  bool volatility;
  bool forecasts_each_step;
  std::vector<std::string> state_names;
  std::vector<Message> hardware_warnings;  ///< those with which the summary's warnings end
  std::string last_date;                   ///< the latest label that was one
  double typical_size;                     ///< of the returns so far; 0 if they are too few
  double periods_per_year;
  double annual_scale;  ///< from exp(x / 2) to the annualised volatility
};

Standing inspect(const Filter& filter);

}  // namespace svpf::detail
