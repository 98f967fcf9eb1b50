// Results as dictionaries, with the fields of the command's JSON.
#include <nlohmann/json.hpp>

#include "host/report/choice_summary.hpp"
#include "host/report/fit_summary.hpp"
#include "host/report/tables.hpp"
#include "host/report/tail_summary.hpp"
#include "python/binding/module.hpp"

namespace svpf::python {

nb::object to_python(const detail::Json& json) {
  if (json.is_structured()) {
    nb::dict entries;
    for (const auto& entry : json.items()) {
      entries[entry.key().c_str()] = to_python(entry.value());
    }
    return json.is_object() ? nb::object(entries) : entries.values();
  }
  return json.is_number_float() ? nb::cast(json.get<double>())
         : json.is_number()     ? nb::cast(json.get<std::uint64_t>())
         : json.is_string()     ? nb::cast(json.get<std::string>())
         : json.is_boolean()    ? nb::cast(json.get<bool>())
                                : nb::none();
}

namespace {

nb::object with_warnings(detail::Json json, const std::vector<Message>& advice) {
  json["warnings"] = worded(advice);
  return to_python(json);
}

}  // namespace

nb::object fields_of(const detail::RunSummary& run) {
  nb::object fields = with_warnings(run.json(), run.summary.advice);
  const auto lines = run.lines();  // less those about the file and the speed
  fields["_text"] = decltype(lines)(lines.begin() + 1, lines.end() - 1);
  fields["_factors"] = run.factors;
  fields["band"] = run.options.risk.band;
  return fields;
}

nb::object fields_of(ModelChoice ranked) {
  const detail::ChoiceSummary summary{{}, std::move(ranked)};
  const ModelChoice& choice = summary.choice;
  nb::object fields = with_warnings(summary.json(), choice.advice);
  fields["leads"] = detail::leads_table(choice);
  fields["_text"] = detail::ranking_lines(choice);
  return fields;
}

nb::object fields_of(const Fit& fit) {
  detail::Json json = detail::FitSummary{.fit = fit}.json();
  json["path"] = fit.path;
  for (const Fit::Value& value : fit.parameters) {
    json["profile"][value.name] = value.profile;
  }
  return with_warnings(json, fit.advice);
}

nb::object fields_of(const Tail& tail) {
  nb::object fields = with_warnings(detail::TailSummary{.tail = tail}.json(), tail.advice);
  fields["paths"] = detail::paths_table(tail.paths);
  return fields;
}

}  // namespace svpf::python
