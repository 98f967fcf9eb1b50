#include "host/text/names.hpp"
#include "python/binding/module.hpp"
#include "svpf/likelihood.hpp"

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
      .def_rw("device", &Hardware::device);
  nb::class_<RiskOptions>(module, "RiskOptions")
      .def(nb::init<>())
      .def_rw("each_step", &RiskOptions::each_step)
      .def_rw("levels", &RiskOptions::levels)
      .def_rw("band", &RiskOptions::band)
      .def_rw("periods_per_year", &RiskOptions::periods_per_year);
  nb::class_<Options>(module, "Options")
      .def(nb::init<>())
      .def_rw("particles", &Options::particles)
      .def_rw("seed", &Options::seed)
      .def_rw("algorithm", &Options::algorithm)
      .def_rw("resampling", &Options::resampling)
      .def_rw("ess_threshold", &Options::ess_threshold)
      .def_rw("bandwidth", &Options::bandwidth)
      .def_rw("jitter_intercept", &Options::jitter_intercept)
      .def_rw("fixed", &Options::fixed)
      .def_rw("priors", &Options::priors)
      .def_rw("casarin_marin_prior", &Options::casarin_marin_prior)
      .def_rw("warmup", &Options::warmup)
      .def_rw("start", &Options::start)
      .def_rw("refresh", &Options::refresh)
      .def_rw("risk", &Options::risk)
      .def_rw("seasonal", &Options::seasonal);
  nb::class_<InputOptions>(module, "InputOptions")
      .def(nb::init<>())
      .def_rw("column", &InputOptions::column)
      .def_rw("kind", &InputOptions::kind)
      .def_rw("demean", &InputOptions::demean)
      .def_rw("since", &InputOptions::from)
      .def_rw("until", &InputOptions::to)
      .def_rw("encoding", &InputOptions::encoding)
      .def_rw("separator", &InputOptions::separator)
      .def_rw("decimal", &InputOptions::decimal)
      .def_rw("date_order", &InputOptions::date_order)
      .def_rw("missing", &InputOptions::missing)
      .def_rw("duplicates", &InputOptions::duplicates)
      .def_rw("sort", &InputOptions::sort)
      .def_rw("where", &InputOptions::where)
      .def_rw("drop_stale", &InputOptions::drop_stale)
      .def_rw("skip", &InputOptions::skip);
  nb::class_<FitOptions>(module, "FitOptions")
      .def(nb::init<>())
      .def_rw("fixed", &FitOptions::fixed)
      .def_rw("profile", &FitOptions::profile)
      .def_rw("recursive", &FitOptions::recursive)
      .def_rw("particles", &FitOptions::particles)
      .def_rw("seed", &FitOptions::seed);
  nb::class_<TailOptions>(module, "TailOptions")
      .def(nb::init<>())
      .def_rw("horizon", &TailOptions::horizon)
      .def_rw("loss", &TailOptions::loss)
      .def_rw("method", &TailOptions::method)
      .def_rw("particles", &TailOptions::particles)
      .def_rw("seed", &TailOptions::seed)
      .def_rw("paths", &TailOptions::paths);
  nb::class_<Request>(module, "Request")
      .def(nb::init<>())
      .def_rw("model", &Request::model)
      .def_rw("options", &Request::options)
      .def_rw("hardware", &Request::hardware)
      .def_rw("input", &Request::input);
}

}  // namespace svpf::python
