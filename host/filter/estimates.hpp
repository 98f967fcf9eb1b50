// From the cloud's moments to what users see, in their own units.
#pragma once

#include "host/filter/engine.hpp"

namespace svpf::detail {

/// A step's estimate, in the user's units, from its moments. `reaches` are as in bands.hpp.
Estimate describe(const Engine& engine, const Moments& moments, double y,
                  std::span<const CredibleInterval> reaches);

/// Checks the estimate's return against the law that was expected of it, and then gives the
/// estimate its risk and expects the next. The estimate's events must be set.
void add_risk(Engine& engine, Estimate& estimate, const Moments& moments, const Season& season);

/// Expects the first return of a filter that has nothing to learn.
void expect_first(Engine& engine, const Moments& start);

/// Adds an estimate to the filter's totals, and gives it to the sink.
void record(Engine& engine, const Estimate& estimate, const Filter::Sink& sink);

Summary summarise(const Engine& engine);

}  // namespace svpf::detail
