// The order of every struct's fields in a checkpoint. Any change here needs a new format version,
// and a way to read the old ones.
#pragma once

#include "host/filter/loop_state.hpp"
#include "host/input/ledger.hpp"

namespace svpf {

void fields(auto& io, Prior& v) {
  io(v.a, v.b);
}
void fields(auto& io, RiskOptions& v) {
  io(v.each_step, v.levels, v.band, v.periods_per_year);
}
void fields(auto& io, Options& v) {
  io(v.particles, v.seed, v.algorithm, v.resampling, v.ess_threshold, v.bandwidth,
     v.jitter_intercept, v.fixed, v.priors, v.casarin_marin_prior, v.warmup, v.start, v.refresh,
     v.risk);
}
void fields(auto& io, InputOptions& v) {
  io(v.column, v.kind, v.demean, v.from, v.to, v.encoding, v.separator, v.decimal, v.date_order,
     v.missing, v.duplicates, v.sort);
}
void fields(auto& io, Observation& v) {
  io(v.y, v.time);
}
template <class Real>
void fields(auto& io, Observed<Real>& v) {
  io(v.y, v.seen);
}
void fields(auto& io, MeanSd& v) {
  io(v.mean, v.sd);
}
void fields(auto& io, TailRisk& v) {
  io(v.level, v.value_at_risk, v.expected_shortfall);
}
void fields(auto& io, Risk& v) {
  io(v.volatility, v.volatility_low, v.volatility_high, v.next.variance, v.next.tails);
}
void fields(auto& io, Events& v) {
  io(v.warmup, v.missing, v.resample, v.collapse, v.refresh);
}
void fields(auto& io, Estimate& v) {
  io(v.time, v.y, v.states, v.parameters, v.ess, v.log_pred, v.events, v.risk);
}

namespace detail {

void fields(auto& io, Cursor& v) {
  io(v.index, v.previous, v.tick, v.resample_due, v.jitter_due, v.surveyed);
}
void fields(auto& io, Sample& v) {
  io(v.observed, v.depth);
}
void fields(auto& io, Population& v) {
  io(v.thetas, v.log_weights, v.seen, v.drawn_at, v.drawn_ess);
}
void fields(auto& io, Breaches& v) {
  io(v.forecasts, v.count, v.pairs, v.last);
}
void fields(auto& io, Incidents& v) {
  io(v.count, v.times);
}
void fields(auto& io, Diagnostics& v) {
  io(v.collapses, v.shocks, v.unconverged, v.invalid, v.zeros, v.zero_runs, v.run_length,
     v.run_start, v.short_warmup);
}
void fields(auto& io, LoopState& v) {
  io(v.has_cloud, v.level, v.cursor, v.pending, v.history, v.population, v.next_refresh,
     v.log_evidence, v.observations, v.log_likelihood, v.resamplings, v.refreshes, v.last,
     v.breaches, v.diagnostics);
}
void fields(auto& io, Control& v) {
  io(v.total, v.shift, v.unit, v.centre, v.theta_mean, v.root);
}
void fields(auto& io, Grid& v) {
  io(v.first, v.step, v.size, v.log_mass);
}
void fields(auto& io, Row& v) {
  Clock& clock = v.stamp.clock;
  io(v.stamp.day, clock.microseconds, clock.offset, clock.present, clock.has_offset, v.value);
}
void fields(auto& io, Format& v) {
  io(v.column, v.index, v.width, v.dated, v.kind, v.decimal, v.date_order);
}
void fields(auto& io, Ledger& v) {
  io(v.options, v.format, v.mean, v.rows);
}

}  // namespace detail
}  // namespace svpf
