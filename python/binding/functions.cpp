#include "host/analysis/ranking.hpp"
#include "host/analysis/tail/splitting.hpp"
#include "host/backends/cpu/processor.hpp"
#include "host/backends/cuda/cuda.hpp"
#include "host/backends/factory/placement.hpp"
#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/checkpoint/files.hpp"
#include "host/io/checkpoint/outputs.hpp"
#include "host/many/series_run.hpp"
#include "host/model/builtin_models.hpp"
#include "host/report/tail_summary.hpp"
#include "host/text/names.hpp"
#include "python/binding/module.hpp"

namespace svpf::python {
namespace {

using namespace detail;

nb::object fit_series(const Request& request, const SeenRows& input, bool profile, bool recursive) {
  return fields_from([&](Unlocked& unlocked) {
    const Options& given = request.options;
    const FitOptions options{given.fixed,     profile,    recursive,
                             given.particles, given.seed, [&] { unlocked.poll(); }};
    return fit(request.the_model(), input.observations(), options, request.hardware);
  });
}

nb::object likelihoods_at(const Request& request, const SeenRows& input,
                          const std::vector<ParameterValues>& points, std::uint32_t particles) {
  return array_of([&] {
    Unlocked unlocked;
    return log_likelihoods(request.the_model(), input.observations(), points,
                           {particles, request.options.seed, [&] { unlocked.poll(); }},
                           request.hardware);
  }());
}

nb::object stationary_tail(const Request& request, TailOptions options) {
  return fields_from([&](Unlocked& unlocked) {
    options.poll = [&] { unlocked.poll(); };
    return tail(request.the_model(), request.options.fixed, options, request.hardware);
  });
}

/// `inputs` has a row for each step, or none.
Frame simulate_series(const Request& request, std::size_t length,
                      const std::vector<std::vector<double>>& inputs) {
  const Unlocked unlocked;
  const Model model = request.the_model();
  const Options& options = request.options;
  const Simulation series = inputs.empty()
                                ? simulate(model, options.fixed, length, options.seed)
                                : simulate_given(model, options.fixed, inputs, options.seed);
  const int states = model->has_law ? model->states : 1;
  Frame table{{"y", "x"}};
  table.names.insert(table.names.end(), model->state_names.begin() + 1,
                     model->state_names.begin() + states);
  for (std::size_t t = 0; t < series.y.size(); ++t) {
    table.add(std::array{series.y[t], series.x[t]});
    for (int k = 1; k < states; ++k) {
      table.numbers.push_back(series.states[k][t]);
    }
  }
  return table;
}

/// The compute capabilities of the GPUs that this build can run on.
std::vector<int> gpu_architectures() {
  std::vector<int> found;
  for (const Gpu& gpu : find_gpus().gpus) {
    if (gpu.obstacle.empty()) {
      found.push_back(10 * gpu.major + gpu.minor);
    }
  }
  return found;
}

std::vector<Request> requests_for(const std::vector<std::string>& names, const Request& request) {
  std::vector<Model> models;
  std::ranges::transform(names, std::back_inserter(models), chosen_model);
  std::vector<Request> requests;
  for (const Options& options : options_for(models, request.options)) {
    const Model& model = models[requests.size()];
    requests.push_back({.model = model->name,
                        .options = options,
                        .hardware = request.hardware,
                        .own_model = model});
  }
  return requests;
}

void write_file(const std::string& path, const nb::bytes& bytes, bool checkpoint) {
  const std::string_view view(bytes.c_str(), bytes.size());
  try {
    const Unlocked unlocked;
    if (!checkpoint) {
      require_outputs({}, {path});
    }
    (checkpoint ? write_checkpoint : replace_file)(path, view);
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_OSError, error.what());
    throw nb::python_error();
  }
}

/// The number and the bus address of each GPU that this build can run on.
std::vector<std::pair<int, std::string>> usable_gpus(bool mixed) {
  const std::vector<Gpu> gpus = find_gpus().gpus;
  const auto first = std::ranges::find(gpus, "", &Gpu::obstacle);
  std::vector<std::pair<int, std::string>> usable;
  if (first != gpus.end()) {
    for (const int k : gpus_beside(static_cast<int>(first - gpus.begin()), gpus, mixed)) {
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
  nb::class_<Predictions>(module, "Predictions")
      .def(nb::init<std::string, std::vector<double>, std::optional<double>,
                    std::optional<double>>(),
           nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none());
  module.attr("ENGINE") = SVPF_ENGINE;
  module.attr("SHARES_CUDA_RUNTIME") = static_cast<bool>(SVPF_SHARES_CUDA_RUNTIME);
  module.def("gpu_architectures", gpu_architectures).def("instruction_set", [] {
    return std::array{"baseline", "avx2", "avx512"}.at(static_cast<std::size_t>(allowed_isa()));
  });
  module.def("fit", fit_series)
      .def("log_likelihoods", likelihoods_at)
      .def("takes_inputs",
           [](const Request& request) { return request.the_model()->takes.inputs > 0; })
      .def("input_names", [](const Request& request) { return request.the_model()->input_names; })
      .def("volatility_names", volatility_names)
      .def("requests_for", requests_for)
      .def("rank", [](const std::vector<Predictions>& all,
                      const Times& times) { return fields_of(rank(all, times)); })
      .def("tail", stationary_tail)
      .def("describe_loss", describe_loss)
      .def("simulate", simulate_series)
      .def("check_filter", check_settings)
      .def("check_tail",
           [](const Request& request, const TailOptions& options) {
             check_tail(request.the_model(), options);
           })
      .def("write_file", write_file)
      .def("usable_gpus", usable_gpus)
      .def("best_backend", best_backend)
      .def("use_gpu", [](int device) { settle_on({.device = device}); });
}

}  // namespace svpf::python
