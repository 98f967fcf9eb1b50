#include "host/filter/inspect.hpp"
#include "host/io/checkpoint/encoding.hpp"
#include "host/io/checkpoint/files.hpp"
#include "host/io/output/run_summary.hpp"
#include "host/io/output/steps_csv.hpp"
#include "host/io/output/tables.hpp"
#include "python/binding/module.hpp"

namespace svpf::python {
namespace {

using namespace detail;

/// A filter, with the rows that Python has not yet taken. Python lets one thread in at a time.
class BoundFilter {
 public:
  explicit BoundFilter(Restored restored)
      : filter_(std::move(restored.filter)),
        attachment_(std::move(restored.attachment)),
        mean_(decode_ledger(attachment_).value_or(Ledger()).mean) {}

  /// Stops between two steps, with the filter whole, if a signal handler or `progress` raises.
  void update(const Numbers& y, const Times& times, const nb::callable& progress) {
    std::vector<Observation> observations = observations_of(y, times);
    for (Observation& observation : observations) {
      observation.y -= mean_;
    }
    if (!observations.empty()) {  // The command's rows end here, but its --demean goes on.
      attachment_ = encode_ledger({.mean = mean_});
    }
    const std::size_t before = taken();
    Unlocked unlocked;
    filter_.update(observations, sink(), [&] {
      unlocked.poll([&] { progress(taken() - before); });
      return false;
    });
  }

  void finish() {
    const Unlocked unlocked;
    filter_.finish(sink());
  }

  /// The rows' numbers, where their events go among them, and their times and events.
  nb::tuple take_rows() {
    const auto [names, event_at] = step_columns(filter_);
    return nb::make_tuple(Frame{names, std::exchange(numbers_, {})}, event_at,
                          std::exchange(times_, {}), std::exchange(events_, {}));
  }

  [[nodiscard]] RunSummary summary(int horizon) const {
    const Unlocked unlocked;
    return RunSummary::of(filter_, horizon);
  }

  [[nodiscard]] Frame smooth(const Numbers& y, const Times& times) const {
    const std::vector<Observation> data = observations_of(y, times);
    Unlocked unlocked;
    return smoothed_table(filter_.smooth(data, [&] { unlocked.poll(); }));
  }

  [[nodiscard]] Frame draws(std::size_t count) const {
    const Unlocked unlocked;
    return draws_table(filter_, count);
  }

  [[nodiscard]] Frame paths(int periods, std::size_t count) const {
    const Unlocked unlocked;
    return future_table(filter_, periods, count);
  }

  [[nodiscard]] Tail tail(TailOptions options) const {
    Unlocked unlocked;
    options.poll = [&] { unlocked.poll(); };
    return svpf::tail(filter_, options);
  }

  [[nodiscard]] nb::bytes encode() const {
    const std::string bytes = encode_checkpoint(filter_, attachment_);
    return nb::bytes(bytes.data(), bytes.size());
  }

  /// Whether the filter runs as the request asks. By default it keeps its own periods in a year.
  [[nodiscard]] bool suits(const Request& request) const {
    Options own = filter_.options();
    const bool by_dates = request.options.risk.periods_per_year == kByDates;
    own.risk.periods_per_year = by_dates ? kByDates : inspect(filter_).periods_per_year;
    return request.model == filter_.model_name() && request.options == own;
  }

  [[nodiscard]] Options options() const { return filter_.options(); }
  [[nodiscard]] std::size_t taken() const { return inspect(filter_).taken; }
  /// A checkpoint of version 1 knows only its last label.
  [[nodiscard]] std::string last_date() const {
    const Standing standing = inspect(filter_);
    return standing.last_date.empty() ? standing.last_time : standing.last_date;
  }
  [[nodiscard]] double typical_size() const { return inspect(filter_).typical_size; }
  [[nodiscard]] bool started() const { return filter_.started(); }

 private:
  Filter::Sink sink() {
    return [this](const Estimate& estimate) {
      const std::vector<double> row = step_numbers(estimate);
      numbers_.insert(numbers_.end(), row.begin(), row.end());
      times_.push_back(estimate.time);
      events_.push_back(event_names(estimate.events));
    };
  }

  Filter filter_;
  std::string attachment_;
  double mean_;
  std::vector<double> numbers_;
  std::vector<std::string> times_;
  std::vector<std::string> events_;
};

BoundFilter create(const Request& request) {
  const Unlocked unlocked;
  return BoundFilter({Filter(builtin_model(request.model), request.options, request.hardware)});
}

BoundFilter decode(const nb::bytes& bytes, Hardware hardware) {
  const std::string_view view(bytes.c_str(), bytes.size());
  const Unlocked unlocked;
  return BoundFilter(decode_checkpoint(view, hardware, {}));
}

BoundFilter read(const std::string& path, Hardware hardware) {
  const Unlocked unlocked;
  return BoundFilter(read_checkpoint(path, hardware, {}));
}

}  // namespace

void bind_filter(nb::module_& module) {
  nb::class_<BoundFilter>(module, "Filter")
      .def_static("create", create)
      .def_static("decode", decode)
      .def_static("read", read)
      .def("encode", &BoundFilter::encode)
      .def("update", &BoundFilter::update)
      .def("finish", &BoundFilter::finish)
      .def("take_rows", &BoundFilter::take_rows)
      .def("summary", &BoundFilter::summary)
      .def("smooth", &BoundFilter::smooth)
      .def("draws", &BoundFilter::draws)
      .def("paths", &BoundFilter::paths)
      .def("tail", &BoundFilter::tail)
      .def_prop_ro("options", &BoundFilter::options)
      .def("suits", &BoundFilter::suits)
      .def_prop_ro("typical_size", &BoundFilter::typical_size)
      .def_prop_ro("taken", &BoundFilter::taken)
      .def_prop_ro("last_date", &BoundFilter::last_date)
      .def_prop_ro("started", &BoundFilter::started);
}

}  // namespace svpf::python
