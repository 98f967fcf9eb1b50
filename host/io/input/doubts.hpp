// What is suspicious about a series' values, with its likely cause and the cure.
#pragma once

#include "host/io/input/seen_rows.hpp"

namespace svpf::detail {

/// Whether the values stop long before the rows do.
bool ended_early(const SeenRows& seen);

std::vector<Message> doubts_about(const SeenRows& seen);
/// With the gaps in the dates too, for where no filter will name them.
std::vector<Message> doubts_and_gaps(const SeenRows& seen);

/// Whether a filter's warning adds nothing to these doubts: it repeats one, or it takes for a real
/// shock what one puts down to a slip.
bool explained_by(std::span<const Message> doubts, const Message& warning);

}  // namespace svpf::detail
