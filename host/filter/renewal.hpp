// When a filter refreshes, and what that does to its cloud and its score. The sampling of theta is
// in host/learning/.
#pragma once

#include "host/filter/engine.hpp"

namespace svpf::detail {

/// Keeps a step's datum for later refreshes, if there will be any. `ess` is what the step left.
void remember(Engine& engine, const Datum<double>& datum, double ess);

/// Brings the population up to date on this source. Throws FilterError if none of it is left.
Refresh update_population(Engine& engine, Likelihoods& source, const std::string& time);

/// Draws the cloud again from the posterior. Returns its moments, and sets the next refresh's time.
Moments redraw_cloud(Engine& engine, const std::string& time);
/// The same for a cloud that has just been drawn in another way.
Moments settle(Engine& engine, const std::string& time);

/// Whether the parameters have moved so far since the last refresh that the cloud must be living
/// on its tails. The ESS does not show that, because each step moves the weights only a little.
bool drifted(const Engine& engine, const Moments& moments);

/// A refresh after a step. Returns the step's moments as they then stand.
Moments refresh(Engine& engine, const Moments& before, const std::string& time);

}  // namespace svpf::detail
