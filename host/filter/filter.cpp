#include "svpf/filter.hpp"

#include "host/filter/loop.hpp"

namespace svpf {

Filter::Filter(Model model, Options options, Hardware hardware)
    : Filter(std::make_unique<detail::Loop>(std::move(model), std::move(options), hardware)) {}

Filter::Filter(std::unique_ptr<detail::Loop> loop) : loop_(std::move(loop)) {}
Filter::Filter(Filter&& other) noexcept = default;
Filter& Filter::operator=(Filter&& other) noexcept = default;
Filter::~Filter() = default;

std::size_t Filter::update(std::span<const Observation> observations, const Sink& sink,
                           const std::function<bool()>& stop) {
  return loop_->update(observations, sink, stop);
}

void Filter::finish(const Sink& sink) {
  loop_->finish(sink);
}

bool Filter::started() const {
  return loop_->started();
}

Summary Filter::summary() const {
  return loop_->summary();
}

Forecast Filter::forecast(int periods) const {
  return loop_->forecast(periods);
}

std::vector<std::vector<double>> Filter::draw(std::size_t count) const {
  return loop_->draw(count);
}

std::string Filter::model_name() const {
  return loop_->model()->name;
}

std::vector<std::string> Filter::parameter_names() const {
  std::vector<std::string> names;
  for (const Parameter& parameter : loop_->model()->parameters) {
    names.emplace_back(parameter.name);
  }
  return names;
}

const Options& Filter::options() const {
  return loop_->options();
}

}  // namespace svpf
