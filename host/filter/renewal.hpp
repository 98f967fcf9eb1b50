// When a filter refreshes, and what that does to its cloud and its score. The sampling of theta is
// in host/learning/.
#pragma once

#include "host/filter/engine.hpp"

namespace svpf::detail {

/// For a cloud that starts from the prior, and whose refreshes will come from a bank.
void await_first_refresh(Engine& engine);

/// Whether a collapse calls for a refresh. After a bank has failed, only the schedule does.
bool refreshes_at_need(const Engine& engine);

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

/// A refresh after a step. Returns the step's moments as they then stand, or nothing if the
/// cloud was left as it was.
std::optional<Moments> refresh(Engine& engine, const Moments& before, const std::string& time);

}  // namespace svpf::detail
