// The name of each field in a checkpoint. A file without a field leaves the member at its default.
// A released name never changes.
#pragma once

#include "host/io/checkpoint/document.hpp"

namespace svpf::detail {

void fields(auto& io, Prior& v) {
  io("a", v.a)("b", v.b);
}
void fields(auto& io, RiskOptions& v) {
  io("each_step", v.each_step)("levels", v.levels)("band", v.band)(
      "periods_per_year", v.periods_per_year)("ahead", v.ahead);
}
void fields(auto& io, Options& v) {
  io("particles", v.particles)("seed", v.seed)("algorithm", v.algorithm)(
      "resampling", v.resampling)("ess_threshold", v.ess_threshold)("bandwidth", v.bandwidth)(
      "jitter_intercept", v.jitter_intercept)("fixed", v.fixed)("priors", v.priors)(
      "casarin_marin_prior", v.casarin_marin_prior)("warmup", v.warmup)("start", v.start)(
      "refresh", v.refresh)("risk", v.risk)("seasonal", v.seasonal)("events", v.events);
}
void fields(auto& io, InputOptions& v) {
  io("column", v.column)("kind", v.kind)("demean", v.demean)("from", v.from)("to", v.to)(
      "encoding", v.encoding)("separator", v.separator)("decimal", v.decimal)(
      "date_order", v.date_order)("missing", v.missing)("duplicates", v.duplicates)("sort", v.sort)(
      "where", v.where)("drop_stale", v.drop_stale)("skip", v.skip)("simple_returns",
                                                                    v.simple_returns);
  io("measures", v.measures)("realized", v.realized)("inputs", v.inputs);
}
void fields(auto& io, Observation& v) {
  io("y", v.y)("time", v.time)("more", v.more)("inputs", v.inputs)("measure", v.measure);
}
void fields(auto& io, MeanSd& v) {
  io("mean", v.mean)("sd", v.sd);
}
void fields(auto& io, CredibleInterval& v) {
  io("low", v.low)("high", v.high);
}
void fields(auto& io, Cumulants& v) {
  io("mean", v.mean)("variance", v.variance)("third", v.third)("fourth", v.fourth);
}
void fields(auto& io, PredictiveMoments& v) {
  io("next_state", v.next_state)("parameters", v.parameters)("recent", v.recent);
}
void fields(auto& io, PitSums& v) {
  io("count", v.count)("powers", v.powers)("sides", v.sides)("size", v.size)(
      "size_squared", v.size_squared)("earlier_size", v.earlier_size)(
      "earlier_squared", v.earlier_squared)("size_times_earlier", v.size_times_earlier)(
      "drift", v.drift)("drift_squared", v.drift_squared)("size_times_drift", v.size_times_drift);
}
void fields(auto& io, TailRisk& v) {
  io("level", v.level)("value_at_risk", v.value_at_risk)("expected_shortfall",
                                                         v.expected_shortfall);
}
void fields(auto& io, Forecast& v) {
  io("variance", v.variance)("tails", v.tails);
}
void fields(auto& io, Risk& v) {
  io("volatility", v.volatility)("volatility_low", v.volatility_low)(
      "volatility_high", v.volatility_high)("next", v.next);
}
void fields(auto& io, Events& v) {
  io("warmup", v.warmup)("missing", v.missing)("resample", v.resample)("collapse", v.collapse)(
      "refresh", v.refresh)("stale", v.stale)("span", v.span)("news", v.news);
}
void fields(auto& io, Estimate& v) {
  io("time", v.time)("y", v.y)("states", v.states)("parameters", v.parameters)("ess", v.ess)(
      "log_pred", v.log_pred)("events", v.events)("risk", v.risk)("pit", v.pit)(
      "residual", v.residual)("bands", v.bands)("breaches", v.breaches)("ahead", v.ahead);
}
template <class Number>
void fields(auto& io, Datum<Number>& v) {
  io("seen", v.seen)("y", v.y)("inputs", v.inputs);
}
void fields(auto& io, Units& v) {
  io("level", v.level)("typical", v.typical);
}
void fields(auto& io, Season& v) {
  io("now", v.now)("next", v.next)("typical", v.typical);
}
void fields(auto& io, Seasons::Slot& v) {
  io("count", v.count)("sum", v.sum);
}
void fields(auto& io, Seasons& v) {
  io("slots", v.slots)("closes", v.closes)("last", v.last)("opening", v.opening)(
      "spacing", v.spacing)("level", v.level)("seen", v.seen)("season", v.season);
}
void fields(auto& io, Calendar::Gap& v) {
  io("from", v.from)("to", v.to)("days", v.days);
}
void fields(auto& io, Calendar::Sizes& v) {
  io("count", v.count)("sum", v.sum);
}
void fields(auto& io, Calendar& v) {
  io("spacing", v.spacing)("last_date", v.last_date)("last_time", v.last_time);
  io("longest", v.longest)("openings", v.openings)("others", v.others);
  io("weekdays", v.weekdays)("opened", v.opened)("closed", v.closed);
  io("moved_opening", v.moved_opening)("moved_sessions", v.moved_sessions);
}
void fields(auto& io, Pace& v) {
  io("periods_per_year", v.periods_per_year)("spacing", v.spacing)("settled", v.settled);
  io("weekdays", v.weekdays)("closes", v.closes)("first", v.first)("last", v.last);
  io("count", v.count)("waits", v.waits)("traded_days", v.traded_days)("bars", v.bars);
  io("minutes", v.minutes);
}
void fields(auto& io, Repeats& v) {
  io("value", v.value)("size", v.size)("moves", v.moves)("zeros", v.zeros)("ordinary", v.ordinary);
  io("run", v.run)("evidence", v.evidence)("frequent", v.frequent)("small", v.small);
  io("tick", v.tick)("at_tick", v.at_tick);
}
void fields(auto& io, Scale& v) {
  io("now", v.now)("next", v.next)("typical", v.typical)("span", v.span)("length", v.length);
  io("stale", v.stale)("coarse", v.coarse)("spanning", v.spanning)("repeats", v.repeats);
  io("surprise", v.surprise)("usual", v.usual)("peak", v.peak)("spacing", v.spacing);
  io("periods_per_year", v.periods_per_year)("settled", v.settled)("news", v.news)("measure",
                                                                                   v.measure);
}
void fields(auto& io, MeasureLaw& v) {
  io("present", v.present)("level", v.level)("slope", v.slope)("spread", v.spread);
}
void fields(auto& io, MeasureSums& v) {
  io("sums", v.sums)("absent", v.absent);
}
void fields(auto& io, SumRecord::Open& v) {
  io("forecast", v.forecast)("sum", v.sum)("squares", v.squares)("lead_lag", v.lead_lag);
}
void fields(auto& io, SumRecord& v) {
  io("open", v.open)("closed", v.closed)("breaches", v.breaches)("loss", v.loss)("ratio", v.ratio);
  io("squared_sums", v.squared_sums)("variances", v.variances);
}
void fields(auto& io, LagSums& v) {
  io("count", v.count)("sum", v.sum)("squares", v.squares)("products", v.products)("latest",
                                                                                   v.latest);
}
void fields(auto& io, AheadForecasts::State& v) {
  io("draws", v.draws)("measures", v.measures)("records", v.records);
}
void fields(auto& io, RiskSample::State& v) {
  io("draws", v.draws)("weights", v.weights)("before", v.before)("last", v.last)("steps", v.steps);
}

void fields(auto& io, ScaleEstimator& v) {  // Its seasons and its tick are fields of the cursor.
  io("pace", v.pace)("repeats", v.repeats)("base", v.base)("stretch", v.spacing_scale)("idle",
                                                                                       v.idle);
  io("absent", v.absent)("moved", v.moved)("after_missing", v.after_missing)("usual", v.usual);
  io("peak", v.peak)("seen", v.seen)("spanning", v.spanning)("primed_by", v.primed_by);
  io("single", v.single)("singles", v.singles)("thin", v.thin)("latest", v.latest);
  io("news", v.news.log_likelihoods)("last_move", v.last_move)("returns_sum",
                                                               v.measures.returns_sum);
  io("measures_sum", v.measures.measures_sum)("before_news", v.neighbours.before.log_likelihoods);
  io("after_news", v.neighbours.after.log_likelihoods)("news_count", v.neighbours.events);
  io("size_before_news", v.neighbours.last_size)("first_measure_ratio", v.measures.first_ratio);
  io("measure_ratios", v.measures.ratios);
}
void fields(auto& io, ScaleRecord::Change& v) {
  io("time", v.time)("from", v.from)("to", v.to);
}
void fields(auto& io, ScaleRecord& v) {
  io("stale", v.stale)("coarse", v.coarse)("spanning", v.spanning)("halts", v.halts);
  io("run_start", v.run_start)("longest_run", v.longest_run)("changes", v.changes);
  io("periods", v.periods)("changing", v.changing);
}
void fields(auto& io, Sample& v) {
  io("datum", v.datum)("depth", v.depth);
}
void fields(auto& io, BankPlan& v) {
  io("size", v.size)("twisted", v.twisted);
}
void fields(auto& io, Population& v) {
  io("thetas", v.thetas)("log_weights", v.log_weights)("seen", v.seen)("drawn_at", v.drawn_at)(
      "drawn_ess", v.drawn_ess)("bank", v.bank);
}
void fields(auto& io, Breaches& v) {
  io("forecasts", v.forecasts)("count", v.count)("pairs", v.pairs)("last", v.last)("pits", v.pits)(
      "depth", v.depth)("losses", v.losses)("loss", v.loss)("shortfall", v.shortfall);
}
void fields(auto& io, Incidents& v) {
  io("count", v.count)("times", v.times);
}
void fields(auto& io, Diagnostics& v) {
  io("collapses", v.collapses)("shocks", v.shocks)("unconverged", v.unconverged);
  io("invalid", v.invalid)("short_warmup", v.short_warmup)("absurd", v.absurd);
  io("approximation_gap", v.approximation_gap)("last_shock", v.last_shock);
  io("since_shock", v.since_shock)("inherited", v.inherited);
}
void fields(auto& io, Learner::State& v) {
  io("pending", v.pending)("history", v.history)("population", v.population);
  io("next_refresh", v.next_refresh)("refreshes", v.refreshes)("log_evidence", v.log_evidence);
  io("score_variance", v.error_variance)("anchors", v.anchors)("reaches", v.band_offsets);
}

/// A record of the file that holds a `Part`, and also fields that are kept elsewhere.
template <class Part>
struct RecordOf {
  Stored& whole;
};

void fields(auto& io, RecordOf<ScaleEstimator>& v) {
  fields(io, v.whole.state.scales);
  io("begun", v.whole.retired.has_scales);
}
void fields(auto& io, RecordOf<Cursor>& record) {
  Cursor& v = record.whole.state.stepper.cursor;
  ScaleEstimator& estimator = record.whole.state.scales;
  RecordOf<ScaleEstimator> scales{record.whole};
  io("index", v.index)("previous", v.previous)("resample_due", v.resample_due);
  io("jitter_due", v.jitter_due)("surveyed", v.has_covariance);
  io("tick", estimator.tick)("seasons", estimator.seasons)("scales", scales);
}
void fields(auto& io, RecordOf<Calendar>& record) {
  RetiredFields& v = record.whole.retired;
  fields(io, record.whole.state.reporter.calendar);
  io("periods_per_year", v.periods_per_year)("settled", v.settled)("first_times", v.first_times);
}
void fields(auto& io, RecordOf<Diagnostics>& record) {
  RetiredFields& v = record.whole.retired;
  fields(io, record.whole.state.reporter.diagnostics);
  io("zeros", v.zeros)("zero_runs", v.zero_runs)("run_length", v.run_length);
  io("run_start", v.run_start);
}
void fields(auto& io, RecordOf<Engine::State>& record) {
  Engine::State& state = record.whole.state;
  Reporter::State& v = state.reporter;
  RecordOf<Cursor> cursor{record.whole};
  RecordOf<Calendar> calendar{record.whole};
  RecordOf<Diagnostics> diagnostics{record.whole};
  io("units", state.units)("has_cloud", state.stepper.has_cloud)("cursor", cursor);
  fields(io, state.learner);
  io("observations", v.observations)("log_likelihood", v.log_likelihood)("last", v.last);
  io("resamplings", v.resamplings)("breaches", v.breaches)("diagnostics", diagnostics);
  io("calendar", calendar)("prospect", v.predictive)("pits", v.pits)("record", v.record);
  io("last_moved", v.last_moved)("measures", v.measures)("ahead", v.ahead);
  io("warm_up_evidence", v.warm_up_evidence)("sample", v.sample)("lags", v.lags);
}
void fields(auto& io, CloudStatistics& v) {
  io("total", v.total)("shift", v.shift)("unit", v.unit)("centre", v.centre)(
      "theta_mean", v.theta_mean)("root", v.root)("lowering", v.window_shift);
}
void fields(auto& io, Grid& v) {
  io("first", v.first)("step", v.step)("size", v.size)("log_mass", v.log_mass);
}
void fields(auto& io, NormalPair<float>& v) {
  io("x", v.x)("b", v.b)("xx", v.xx)("xb", v.xb)("bb", v.bb);
}
void fields(auto& io, NormalLaw<float>& v) {
  io("now", v.now)("next", v.next)("cross", v.cross);
}
void fields(auto& io, Fingerprint& v) {
  io("theta", v.theta)("parts", v.parts);
}
void fields(auto& io, Stored& v) {
  SavedLaws& laws = v.state.learner.laws;
  RecordOf<Engine::State> state{v};
  io("model", v.model)("options", v.options)("state", state)("attachment", v.attachment);
  io("wide", v.state.stepper.in_double)("control", v.state.stepper.statistics);
  io("grids", laws.grids)("normals", laws.normals)("particles", laws.particles);
  io("fingerprint", v.fingerprint);
}
void fields(auto& io, Clock& v) {
  io("microseconds", v.microseconds)("offset", v.offset)("present", v.present)("has_offset",
                                                                               v.has_offset);
}
void fields(auto& io, Stamp& v) {
  io("day", v.day)("clock", v.clock);
}
void fields(auto& io, Row& v) {
  io("stamp", v.stamp)("value", v.value)("measure", v.measure);
  io("input_count", v.input_count)("inputs", v.inputs);
}
void fields(auto& io, Format& v) {
  io("column", v.column)("index", v.index)("width", v.width)("dated", v.dated)("kind", v.kind)(
      "decimal", v.decimal)("date_order", v.date_order)("percent", v.percent);
}
void fields(auto& io, Join& v) {
  io("row", v.row)("price", v.price);
}
void fields(auto& io, SeenRows& v) {
  io("options", v.options)("format", v.format)("mean", v.mean)("rows", v.rows)("joins", v.joins);
  io("stored_bytes", v.stored_bytes)("stored_checksum", v.stored_checksum);
}

template <class Visit>
struct FieldVisitor {
  const Visit& visit;

  const FieldVisitor& operator()(const char* name, auto& member) const {
    visit(name, member);
    return *this;
  }
};

/// Calls `visit(name, member)` for each field of a struct. One list serves reading and writing.
template <class T, class Visit>
void for_each_field(const T& value, const Visit& visit) {
  const FieldVisitor<Visit> visitor{visit};
  fields(visitor, const_cast<T&>(value));
}

}  // namespace svpf::detail
