// The private module svpf._core. It binds the library's options and results as they are, and
// words the library's messages with Python's keywords.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <chrono>

#include "svpf/series.hpp"
#include "svpf/tail.hpp"

namespace svpf::python {

namespace nb = nanobind;

using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Times = std::vector<std::string>;  ///< one for each number, or none

/// All that keywords can set.
struct Request {
  std::string model = "sv";
  Options options;
  Hardware hardware;
  InputOptions input;
};

std::vector<std::string> worded(const std::vector<Message>& messages);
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

void bind_options(nb::module_& module);
void bind_results(nb::module_& module);
void bind_filter(nb::module_& module);
void bind_functions(nb::module_& module);
void bind_choice(nb::module_& module);
void bind_report(nb::module_& module);
void bind_series(nb::module_& module);

}  // namespace svpf::python
