#include "host/io/checkpoint/files.hpp"
#include "host/io/rows/steps_csv.hpp"
#include "host/report/progress.hpp"
#include "host/report/tables.hpp"
#include "host/session/session.hpp"
#include "python/binding/module.hpp"

namespace svpf::python {
namespace {

using namespace detail;

/// A filter, with the rows that Python has not yet taken. Python lets one thread in at a time.
class BoundFilter {
 public:
  explicit BoundFilter(std::unique_ptr<Session> session) : session_(std::move(session)) {}

  /// Stops between two steps, with the filter whole, if a signal handler or `progress` raises.
  void update(const SeenRows& input, const nb::callable& progress) {
    const std::size_t before = taken();
    Unlocked unlocked;
    // The watch must go before `unlocked` does, whatever is thrown.
    const auto unwatch = [](Filter* filter) { filter->watch_refreshes({}); };
    const std::unique_ptr<Filter, decltype(unwatch)> watched(&filter_, unwatch);
    filter_.watch_refreshes([&](const RefreshProgress& refresh) {
      return unlocked.poll([&] { progress(taken() - before, describe(refresh)); });
    });
    session_->extend(input.returns(), sink(),
                     [&] { return unlocked.poll([&] { progress(taken() - before); }); });
  }

  void finish() {
    const Unlocked unlocked;
    filter_.finish(sink());
  }

  /// Those since the last call.
  nb::tuple take_rows() { return rows_of(std::exchange(rows_, no_rows())); }

  [[nodiscard]] nb::object summary(int horizon, bool log_percent, const Doubts& doubts,
                                   const std::vector<double>& future_inputs) const {
    return fields_from([&](Unlocked& unlocked) {
      return doubts.without_echoes(RunSummary::of(
          filter_, horizon, {.log_percent = log_percent}, [&] { unlocked.poll(); }, future_inputs));
    });
  }

  [[nodiscard]] std::vector<std::string> warnings() const { return worded(session_->warnings()); }

  [[nodiscard]] Frame smooth(const SeenRows& input) const {
    const std::vector<Observation> data = input.observations();
    Unlocked unlocked;
    return smoothed_table(filter_.smooth(data, [&] { unlocked.poll(); }));
  }

  [[nodiscard]] Frame past(const SeenRows& input, std::size_t count) const {
    Unlocked unlocked;
    return past_table(filter_, input.observations(), count, [&] { unlocked.poll(); });
  }

  [[nodiscard]] Frame draws(std::size_t count) const {
    const Unlocked unlocked;
    return draws_table(filter_, count);
  }

  [[nodiscard]] Frame paths(int periods, std::size_t count) const {
    Unlocked unlocked;
    return future_table(filter_, periods, count, [&] { unlocked.poll(); });
  }

  [[nodiscard]] nb::object tail(TailOptions options) const {
    return fields_from([&](Unlocked& unlocked) {
      options.poll = [&] { unlocked.poll(); };
      return svpf::tail(filter_, options);
    });
  }

  [[nodiscard]] nb::bytes encode() const {
    const std::string bytes = session_->checkpoint();
    return nb::bytes(bytes.data(), bytes.size());
  }

  [[nodiscard]] std::string model() const { return filter_.model_name(); }
  [[nodiscard]] Options options() const { return filter_.options(); }
  [[nodiscard]] std::size_t taken() const { return session_->taken(); }
  [[nodiscard]] double typical_size() const { return session_->typical_size(); }
  [[nodiscard]] bool started() const { return filter_.started(); }

 private:
  [[nodiscard]] StepRows no_rows() const {
    const auto [names, event_at] = step_columns(filter_);
    return {{names}, event_at};
  }

  Filter::Sink sink() {
    return [this](const Estimate& estimate) { rows_.add(estimate); };
  }

  std::unique_ptr<Session> session_;
  Filter& filter_ = session_->filter();
  StepRows rows_ = no_rows();
};

BoundFilter create(const Request& request) {
  const Unlocked unlocked;
  return BoundFilter(std::make_unique<Session>(request, SessionPaths()));
}

BoundFilter decode(const nb::bytes& bytes, const Request& request) {
  const std::string_view view(bytes.c_str(), bytes.size());
  const Unlocked unlocked;
  return BoundFilter(
      std::make_unique<Session>(decode_checkpoint(view, request.hardware, request.own_model)));
}

BoundFilter load(const std::string& path, const Request& request) {
  const Unlocked unlocked;
  return BoundFilter(
      std::make_unique<Session>(read_checkpoint(path, request.hardware, request.own_model)));
}

}  // namespace

void bind_filter(nb::module_& module) {
  nb::class_<BoundFilter>(module, "Filter")
      .def_static("create", create)
      .def_static("decode", decode)
      .def_static("read", load)
      .def("encode", &BoundFilter::encode)
      .def("update", &BoundFilter::update)
      .def("finish", &BoundFilter::finish)
      .def("take_rows", &BoundFilter::take_rows)
      .def("summary", &BoundFilter::summary)
      .def("warnings", &BoundFilter::warnings)
      .def("smooth", &BoundFilter::smooth)
      .def("past", &BoundFilter::past)
      .def("draws", &BoundFilter::draws)
      .def("paths", &BoundFilter::paths)
      .def("tail", &BoundFilter::tail)
      .def_prop_ro("model", &BoundFilter::model)
      .def_prop_ro("options", &BoundFilter::options)
      .def_prop_ro("typical_size", &BoundFilter::typical_size)
      .def_prop_ro("taken", &BoundFilter::taken)
      .def_prop_ro("started", &BoundFilter::started);
}

}  // namespace svpf::python
