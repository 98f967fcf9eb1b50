// The one filter loop. It drives any back end, for any model and algorithm.
#pragma once

#include "host/filter/engine.hpp"

namespace svpf::detail {

/// As `Filter::update` and `Filter::finish`.
std::size_t update(Engine& engine, std::span<const Observation> observations,
                   const Filter::Sink& sink = {}, const std::function<bool()>& stop = {});
void finish(Engine& engine, const Filter::Sink& sink = {});

}  // namespace svpf::detail
