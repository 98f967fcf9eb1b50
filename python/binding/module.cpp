#include "python/binding/module.hpp"

namespace svpf::python {

detail::Settings settings_of(const Flags& flags, detail::Settings base) {
  using namespace detail;
  std::map<std::string, Setting> known;
  for (const SettingGroup& group : {input_settings(), model_settings(), hardware_settings(),
                                    algorithm_settings(), risk_settings(), tail_settings()}) {
    for (const Setting& setting : group.settings) {
      known.emplace(setting.name, setting);
    }
  }
  for (const auto& [name, text] : flags) {
    known.at(name).apply(base, text);
  }
  return base;
}

std::vector<Observation> observations_of(const Numbers& y, const Times& times) {
  std::vector<Observation> observations(y.size());
  for (std::size_t t = 0; t < y.size(); ++t) {
    observations[t] = {y(t), times.empty() ? "" : times.at(t)};
  }
  return observations;
}

nb::object array_of(std::vector<double> values) {
  using Array = nb::ndarray<nb::numpy, double, nb::ndim<1>>;
  auto* owned = new std::vector<double>(std::move(values));
  const nb::capsule owner(
      owned, [](void* vector) noexcept { delete static_cast<std::vector<double>*>(vector); });
  return Array(owned->data(), {owned->size()}, owner).cast();
}

void Unlocked::poll(const std::function<void()>& report) {
  if (std::chrono::steady_clock::now() - polled_ < std::chrono::milliseconds(100)) {
    return;
  }
  const nb::gil_scoped_acquire lock;
  if (PyErr_CheckSignals() != 0) {
    throw nb::python_error();
  }
  if (report) {
    report();
  }
  polled_ = std::chrono::steady_clock::now();
}

}  // namespace svpf::python

// nanobind raises ValueError for an InputError, and RuntimeError for the library's other errors.
NB_MODULE(_core, module) {
  svpf::python::bind_filter(module);
  svpf::python::bind_functions(module);
}
