// What is suspicious about a series' values, with its likely cause and the cure.
#pragma once

#include "host/io/input/ledger.hpp"

namespace svpf::detail {

/// Whether the values stop long before the rows do.
bool ended_early(const Ledger& ledger);

std::vector<Message> doubts_about(const Ledger& ledger);
/// With the gaps in its `returns` too.
std::vector<Message> doubts_about(const Ledger& ledger, std::span<const Observation> returns);

/// Whether a filter's warning adds nothing to these doubts: it repeats one, or it takes for a real
/// shock what one puts down to a slip.
bool explained_by(std::span<const Message> doubts, const Message& warning);

}  // namespace svpf::detail
