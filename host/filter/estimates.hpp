// From the cloud's moments to what users see, in their own units.
#pragma once

#include "host/filter/engine.hpp"

namespace svpf::detail {

/// All of an estimate but its time, its score and its events.
Estimate describe(const Engine& engine, const Moments& moments, double y, bool with_risk,
                  const Season& season);

/// Adds an estimate to the totals and the back-tests, and hands it on.
void record(Engine& engine, const Estimate& estimate, const Filter::Sink& sink);

Summary summarise(const Engine& engine);

}  // namespace svpf::detail
