#include "host/report/report.hpp"

#include "python/binding/module.hpp"

namespace svpf::python {

void bind_report(nb::module_& module) {
  using detail::Frame;
  using detail::Report;
  nb::class_<Frame>(module, "Frame")
      .def("__init__",
           [](Frame* frame, std::vector<std::string> names, const Numbers& numbers) {
             new (frame) Frame{std::move(names), {numbers.data(), numbers.data() + numbers.size()}};
           })
      .def_ro("names", &Frame::names)
      .def_prop_ro("numbers", [](const Frame& frame) { return array_of(frame.numbers); });
  nb::class_<Report>(module, "Report")
      .def(nb::init<>())
      .def_rw("title", &Report::title)
      .def_rw("lines", &Report::lines)
      .def_rw("warnings", &Report::warnings)
      .def_rw("learned", &Report::learned)
      .def_rw("states", &Report::states)
      .def_rw("factors", &Report::factors)
      .def_rw("band", &Report::band)
      .def_rw("times", &Report::times)
      .def("set_events",
           [](Report& report, const std::vector<std::string>& names) {
             report.events.resize(names.size());
             std::ranges::transform(names, report.events.begin(), detail::events_named);
           })
      .def_rw("steps", &Report::steps)
      .def_rw("smoothed", &Report::smoothed)
      .def_rw("draws", &Report::draws)
      .def_rw("term", &Report::term)
      .def("html", &Report::html);
}

}  // namespace svpf::python
