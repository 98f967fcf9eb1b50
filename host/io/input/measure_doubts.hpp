// What looks wrong with a series' ranges or realized variances.
#pragma once

#include "host/io/input/seen_rows.hpp"

namespace svpf::detail {

std::vector<Message> doubts_about_measures(const SeenRows& seen);

}  // namespace svpf::detail
