// The private module svpf._core. Options come as the command's flags and summaries go back as its
// JSON, so that Python has the command's defaults, checks and fields without a copy of them.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <chrono>

#include "host/settings/settings.hpp"

namespace svpf::python {

namespace nb = nanobind;

using Flags = std::vector<std::pair<std::string, std::string>>;
using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Times = std::vector<std::string>;  ///< one for each number, or none

detail::Settings settings_of(const Flags& flags, detail::Settings base = {});
std::vector<Observation> observations_of(const Numbers& y, const Times& times);
/// A NumPy array that owns the values.
nb::object array_of(std::vector<double> values);

/// Lets other Python threads run while it lives.
class Unlocked {
 public:
  /// A few times a second, runs Python's signal handlers and then `report`. Throws what they raise.
  void poll(const std::function<void()>& report = {});

 private:
  nb::gil_scoped_release release_;
  std::chrono::steady_clock::time_point polled_ = std::chrono::steady_clock::now();
};

void bind_filter(nb::module_& module);
void bind_functions(nb::module_& module);

}  // namespace svpf::python
