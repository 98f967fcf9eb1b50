// A stored series: its checkpoint, and all its rows so far with every bit of their numbers.
#pragma once

#include "host/session/session.hpp"

namespace svpf::detail {

/// Begins a session on `STEM.svpf` and `STEM.csv`, which goes on from them if they are there.
/// Throws InputError if the settings or the input's past differ from theirs, or rows are lost.
std::unique_ptr<Session> open_stored(const std::string& stem, Settings settings,
                                     const SeenRows& input);

}  // namespace svpf::detail
