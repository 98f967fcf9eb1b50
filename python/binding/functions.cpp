#include <omp.h>

#include <cmath>

#include "host/backend/placement.hpp"
#include "host/checkpoint/atomic_file.hpp"
#include "host/checkpoint/files.hpp"
#include "host/filter/parameter_space.hpp"
#include "host/filter/policy.hpp"
#include "host/input/columns.hpp"
#include "host/input/ledger.hpp"
#include "host/output/fit_summary.hpp"
#include "host/output/tail_summary.hpp"
#include "host/tail/check.hpp"
#include "kernels/cuda_backend.hpp"
#include "python/binding/module.hpp"

namespace svpf::python {
namespace {

using namespace detail;

nb::object values_of(const std::vector<Observation>& observations) {
  std::vector<double> y(observations.size());
  std::transform(observations.begin(), observations.end(), y.begin(),
                 [](const Observation& observation) { return observation.y; });
  return array_of(std::move(y));
}

/// The returns, as the command makes them, and whether values given as returns look like prices.
nb::tuple to_returns(const Numbers& values, bool prices, bool demean) {
  std::vector<Row> rows(values.size());
  std::vector<double> present;
  for (std::size_t t = 0; t < rows.size(); ++t) {
    rows[t].value = values(t);
    if (!std::isnan(values(t))) {
      present.push_back(values(t));
    }
  }
  Ledger ledger{.options = {.demean = demean}};
  ledger.open({.kind = prices ? SeriesKind::prices : SeriesKind::returns}, rows);
  return nb::make_tuple(values_of(ledger.append(rows)),
                        !prices && present.size() >= 5 && moves_like_prices(present));
}

/// The column's name, the times, the returns and the warnings.
nb::tuple read(const std::string& path, const Flags& flags) {
  const Series series = [&] {
    Unlocked unlocked;
    return read_series(path, settings_of(flags).input, [&] { unlocked.poll(); });
  }();
  Times times(series.returns.size());
  std::transform(series.returns.begin(), series.returns.end(), times.begin(),
                 [](const Observation& observation) { return observation.time; });
  return nb::make_tuple(series.column, times, values_of(series.returns), series.warnings);
}

/// The command's JSON, and its rows of the profile and of the recursive path.
nb::tuple fit_series(const Numbers& y, const Times& times, const Flags& flags, bool profile,
                     bool recursive) {
  const Settings settings = settings_of(flags, {.options = {.particles = FitOptions().particles}});
  const std::vector<Observation> data = observations_of(y, times);
  const Options& options = settings.options;
  FitSummary summary{.model = settings.model};
  {
    Unlocked unlocked;
    summary.fit = fit(builtin_model(settings.model), data,
                      {options.fixed, profile, recursive, options.particles, options.seed,
                       [&] { unlocked.poll(); }},
                      settings.hardware);
  }
  return nb::make_tuple(summary.json(), summary.profile_rows(),
                        recursive ? summary.path_rows(data) : "");
}

std::pair<std::string, std::string> stationary_tail(const Flags& flags, std::uint32_t paths) {
  const Settings settings = settings_of(flags);
  TailSummary summary{.model = settings.model, .options = settings.tail_options()};
  summary.options.paths = paths;
  Unlocked unlocked;
  summary.options.poll = [&] { unlocked.poll(); };
  summary.tail = tail(builtin_model(settings.model), settings.options.fixed, summary.options,
                      settings.hardware);
  return {summary.json(), summary.path_rows()};
}

nb::tuple simulate_series(std::size_t length, const Flags& flags) {
  const Settings settings = settings_of(flags);
  Simulation series = [&] {
    const Unlocked unlocked;
    return simulate(builtin_model(settings.model), settings.options.fixed, length,
                    settings.options.seed);
  }();
  return nb::make_tuple(array_of(std::move(series.y)), array_of(std::move(series.x)));
}

/// Refuses what a filter would, without building one.
void check_filter(const Flags& flags) {
  const Settings settings = settings_of(flags);
  const Model model = builtin_model(settings.model);
  Policy::of(settings.options, *model);
  const ParameterSpace space(*model, settings.options, 0);
}

void write_file(const std::string& path, const nb::bytes& bytes, bool checkpoint) {
  const std::string_view view(bytes.c_str(), bytes.size());
  try {
    const Unlocked unlocked;
    if (checkpoint) {
      require_checkpoint_target(path);
    }
    replace_file(path, view);
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_OSError, error.what());
    throw nb::python_error();
  }
}

/// The number and the bus address of each GPU that this build can run on.
std::vector<std::pair<int, std::string>> usable_gpus() {
  const std::vector<Gpu> gpus = find_gpus().gpus;
  std::vector<std::pair<int, std::string>> usable;
  for (int k = 0; k < std::ssize(gpus); ++k) {
    if (gpus[k].obstacle.empty()) {
      usable.emplace_back(k, gpus[k].address);
    }
  }
  return usable;
}

/// What `auto` means on this thread, and any warning about that.
std::pair<std::string, std::vector<std::string>> best_backend() {
  const Placement placement = place({});
  return {name_of(placement.hardware.backend), placement.warnings};
}

}  // namespace

void bind_functions(nb::module_& module) {
  module.def("to_returns", to_returns)
      .def("read", read)
      .def("fit", fit_series)
      .def("tail", stationary_tail)
      .def("simulate", simulate_series)
      .def("check_filter", check_filter)
      .def("check_tail",
           [](const Flags& flags) {
             const Settings settings = settings_of(flags);
             check_tail(builtin_model(settings.model), settings.tail_options());
           })
      .def("write_file", write_file)
      .def("usable_gpus", usable_gpus)
      .def("best_backend", best_backend)
      .def("use_gpu", [](int device) { settle_on({.device = device}); })
      .def("release_threads", [] { omp_pause_resource_all(omp_pause_soft); });
}

}  // namespace svpf::python
