// How a filter comes by its first cloud.
#pragma once

#include "host/filter/engine.hpp"

namespace svpf::detail {

/// For a filter that learns nothing, or whose model is not `integrable`.
void start_from_prior(Engine& engine);

/// Keeps an observation, and ends the warm-up once there are enough.
void warm_up(Engine& engine, const Observation& observation, const Filter::Sink& sink);

/// Draws the cloud from the posterior of the observations kept, and gives their estimates.
void end_warm_up(Engine& engine, const Filter::Sink& sink);

}  // namespace svpf::detail
