#include <cmath>

#include "host/analysis/tail/check.hpp"
#include "host/backends/cuda/cuda.hpp"
#include "host/backends/factory/placement.hpp"
#include "host/filter/policy.hpp"
#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/checkpoint/files.hpp"
#include "host/model/parameter_space.hpp"
#include "host/text/names.hpp"
#include "python/binding/module.hpp"
#include "svpf/likelihood.hpp"

namespace svpf::python {
namespace {

using namespace detail;

Fit fit_series(const Request& request, const Numbers& y, const Times& times, FitOptions options) {
  const std::vector<Observation> data = observations_of(y, times);
  Unlocked unlocked;
  options.poll = [&] { unlocked.poll(); };
  return fit(builtin_model(request.model), data, options, request.hardware);
}

Tail stationary_tail(const Request& request, TailOptions options) {
  Unlocked unlocked;
  options.poll = [&] { unlocked.poll(); };
  return tail(builtin_model(request.model), request.options.fixed, options, request.hardware);
}

Simulation simulate_series(const Request& request, std::size_t length) {
  const Unlocked unlocked;
  return simulate(builtin_model(request.model), request.options.fixed, length,
                  request.options.seed);
}

/// Refuses what a filter would, without building one.
void check_filter(const Request& request) {
  const Model model = builtin_model(request.model);
  Policy::of(request.options, *model);
  const ParameterSpace space(*model, request.options);
}

void write_file(const std::string& path, const nb::bytes& bytes, bool checkpoint) {
  const std::string_view view(bytes.c_str(), bytes.size());
  try {
    const Unlocked unlocked;
    (checkpoint ? write_checkpoint : replace_file)(path, view);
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
  return {name_of(placement.hardware.backend), worded(placement.warnings)};
}

}  // namespace

void bind_functions(nb::module_& module) {
  module.def("fit", fit_series)
      .def("tail", stationary_tail)
      .def("simulate", simulate_series)
      .def("check_filter", check_filter)
      .def("check_tail",
           [](const Request& request, const TailOptions& options) {
             check_tail(builtin_model(request.model), options);
           })
      .def("write_file", write_file)
      .def("usable_gpus", usable_gpus)
      .def("best_backend", best_backend)
      .def("use_gpu", [](int device) { settle_on({.device = device}); });
}

}  // namespace svpf::python
