#include "svpf/filter.hpp"

#include "host/filter/estimates.hpp"
#include "host/filter/inspect.hpp"
#include "host/filter/loop.hpp"

namespace svpf {

Filter::Filter(Model model, Options options, Hardware hardware)
    : Filter(std::make_unique<detail::Engine>(std::move(model), std::move(options), hardware)) {}

Filter::Filter(std::unique_ptr<detail::Engine> engine) : engine_(std::move(engine)) {}
Filter::Filter(Filter&& other) noexcept = default;
Filter& Filter::operator=(Filter&& other) noexcept = default;
Filter::~Filter() = default;

std::size_t Filter::update(std::span<const Observation> observations, const Sink& sink,
                           const std::function<bool()>& stop) {
  return detail::update(*engine_, observations, sink, stop);
}

void Filter::finish(const Sink& sink) {
  detail::finish(*engine_, sink);
}

bool Filter::started() const {
  return engine_->started();
}

Summary Filter::summary() const {
  return detail::summarise(*engine_);
}

std::string Filter::model_name() const {
  return engine_->model->name;
}

std::vector<std::string> Filter::parameter_names() const {
  std::vector<std::string> names;
  for (const Parameter& parameter : engine_->model->parameters) {
    names.emplace_back(parameter.name);
  }
  return names;
}

const Options& Filter::options() const {
  return engine_->options;
}

detail::Standing detail::inspect(const Filter& filter) {
  const Engine& engine = Access::engine(filter);
  const FilterState& state = engine.state;
  return {state.cursor.index + state.pending.size(),
          state.pending.empty() ? state.last.time : state.pending.back().time,
          engine.model->volatility,
          engine.forecasts_each_step(),
          engine.model->state_names,
          engine.placement.warnings,
          state.calendar.last_date,
          state.calendar.others.count >= 5 ? state.calendar.others.mean() : 0,
          engine.risk().periods_per_year,
          engine.annual_scale()};
}

}  // namespace svpf
