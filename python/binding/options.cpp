#include "host/io/checkpoint/fields.hpp"
#include "host/text/names.hpp"
#include "python/binding/module.hpp"

namespace svpf::python {
namespace {

/// Its members have the names that users know.
template <class Enum>
void bind_enum(nb::module_& module, const char* title) {
  nb::enum_<Enum> bound(module, title);
  for (const auto& [name, value] : detail::names(Enum{})) {
    bound.value(name.c_str(), value);
  }
}

/// Its members have the names that they have in a checkpoint.
template <class Struct>
void bind_fields(nb::module_& module, const char* title) {
  nb::class_<Struct> bound(module, title);
  const Struct example;
  detail::for_each_field(example, [&]<class Member>(const char* name, Member& member) {
    const auto at = [offset = reinterpret_cast<char*>(&member) -
                              reinterpret_cast<const char*>(&example)](Struct& whole) -> Member& {
      return *reinterpret_cast<Member*>(reinterpret_cast<char*>(&whole) + offset);
    };
    bound.def_prop_rw(name, at, [at](Struct& whole, const Member& value) { at(whole) = value; });
  });
}

}  // namespace

void bind_options(nb::module_& module) {
  bind_enum<BackendKind>(module, "BackendKind");
  bind_enum<Algorithm>(module, "Algorithm");
  bind_enum<Resampling>(module, "Resampling");
  bind_enum<StartMethod>(module, "StartMethod");
  bind_enum<TailMethod>(module, "TailMethod");
  bind_enum<SeriesKind>(module, "SeriesKind");
  bind_enum<DateOrder>(module, "DateOrder");
  bind_enum<Decimal>(module, "Decimal");
  bind_enum<Duplicates>(module, "Duplicates");

  nb::class_<Prior>(module, "Prior").def(nb::init<double, double>());
  nb::class_<Hardware>(module, "Hardware")
      .def(nb::init<>())
      .def_rw("backend", &Hardware::backend)
      .def_rw("threads", &Hardware::threads)
      .def_rw("device", &Hardware::device)
      .def_rw("mixed_gpus", &Hardware::mixed_gpus);
  bind_fields<RiskOptions>(module, "RiskOptions");
  bind_fields<Options>(module, "Options");
  bind_fields<InputOptions>(module, "InputOptions");
  nb::class_<TailOptions>(module, "TailOptions")
      .def(nb::init<>())
      .def_rw("horizon", &TailOptions::horizon)
      .def_rw("loss", &TailOptions::loss)
      .def_rw("method", &TailOptions::method)
      .def_rw("particles", &TailOptions::particles)
      .def_rw("seed", &TailOptions::seed)
      .def_rw("paths", &TailOptions::paths);
  nb::class_<detail::NewsCalendar>(module, "NewsCalendar")
      .def("__init__", [](detail::NewsCalendar* calendar,
                          const std::vector<std::pair<std::string, std::string>>& pairs) {
        std::vector<detail::NewsCalendar::Entry> entries;
        entries.reserve(pairs.size());
        for (const auto& [series, date] : pairs) {
          entries.push_back({series, date});
        }
        new (calendar) detail::NewsCalendar(entries);
      });
  nb::class_<Request>(module, "Request")
      .def(nb::init<>())
      .def_prop_rw(
          "model", [](const Request& request) { return request.model; }, &Request::choose_model)
      .def_rw("options", &Request::options)
      .def_rw("hardware", &Request::hardware)
      .def_rw("input", &Request::input)
      .def_rw("news", &Request::news)
      .def("unmatched_events",
           [](const Request& request, const std::vector<std::string>& names) {
             return worded(request.news.unmatched(names));
           })
      .def("choose_events",
           [](Request& request, const std::string& name) { request.choose_events({name}, true); });
  module.def("read_events", detail::read_events);
}

}  // namespace svpf::python
