#include "svpf/filter.hpp"

#include "host/filter/engine.hpp"

namespace svpf {

// NOLINTNEXTLINE(performance-unnecessary-value-param): the released signature
Filter::Filter(Model model, Options options, Hardware hardware)
    : Filter(std::make_unique<detail::Engine>(model, options, hardware)) {}

Filter::Filter(std::unique_ptr<detail::Engine> engine) : engine_(std::move(engine)) {}
Filter::Filter(Filter&& other) noexcept = default;
Filter& Filter::operator=(Filter&& other) noexcept = default;
Filter::~Filter() = default;

std::size_t Filter::update(std::span<const Observation> observations, const Sink& sink,
                           const std::function<bool()>& stop) {
  return engine_->update(detail::with_dates(observations), sink, stop);
}

void Filter::watch_refreshes(RefreshWatch watch) {
  engine_->watch_refreshes(std::move(watch));
}

void Filter::finish(const Sink& sink) {
  engine_->finish(sink);
}

bool Filter::started() const {
  return engine_->started();
}

Summary Filter::summary() const {
  return engine_->summary();
}

std::string Filter::model_name() const {
  return engine_->problem().model->name;
}

std::vector<std::string> Filter::parameter_names() const {
  std::vector<std::string> names;
  for (const Parameter& parameter : engine_->problem().model->parameters) {
    names.emplace_back(parameter.name);
  }
  return names;
}

const Options& Filter::options() const {
  return engine_->problem().options;
}

}  // namespace svpf
