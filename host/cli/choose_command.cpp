#include <algorithm>

#include <nlohmann/json.hpp>

#include "host/cli/commands.hpp"
#include "host/cli/python_model.hpp"
#include "host/cli/shared_flags.hpp"
#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/rows/text_file.hpp"
#include "host/model/binding.hpp"
#include "host/model/builtin_models.hpp"
#include "host/report/choice_summary.hpp"
#include "host/report/progress.hpp"

namespace svpf::detail {
namespace {

struct ChooseRequest {
  std::string file;
  std::vector<std::string> models;
  std::string output;
  std::string report;
  bool json = false;
};

int run_choose(const ChooseRequest& request, Settings settings) {
  std::ranges::transform(request.models, std::back_inserter(settings.files), file_of_model);
  require_outputs(settings.files_and({request.file}), {request.output, request.report});
  for (const std::string& path : {request.output, request.report}) {
    if (!path.empty()) {
      require_replaceable(path);
    }
  }
  settings.choose_events(request.file);
  std::vector<Model> models;
  std::ranges::transform(request.models, std::back_inserter(models), [](const std::string& text) {
    return chosen_model(compiled_if_python(text));
  });
  for (const Model& model : models) {
    settings.match_inputs(*model);
  }
  settings.input.measures = models.empty() || std::ranges::any_of(models, &Binding::measured);
  settings.options.risk.each_step = false;
  const Series series = read_series(request.file, settings.input);
  const bool measured =
      std::ranges::any_of(series.returns, [](const Observation& each) { return each.measure > 0; });
  if (models.empty()) {
    std::ranges::transform(volatility_names(measured), std::back_inserter(models), builtin_model);
  }
  ChoiceSummary summary{Source::of(request.file, series, settings.input)};
  {
    Progress progress(models.size() * series.returns.size());
    summary.choice = warning_on_failure(series.advice, [&] {
      return choose_model(models, series.returns, settings.options, settings.hardware,
                          [&] { progress.tick(); });
    });
  }
  reword(summary.choice, series.advice);
  warn(summary.choice.advice);
  print(request.json ? json_text(summary.json()) : summary.text());
  if (!request.output.empty()) {
    replace_file(request.output, leads_table(summary.choice).csv(summary.choice.times));
  }
  if (!request.report.empty()) {
    replace_file(request.report, summary.html());
  }
  return 0;
}

SettingGroup only(SettingGroup group, std::initializer_list<std::string_view> names) {
  std::erase_if(group.settings, [&](const Setting& setting) {
    return std::ranges::find(names, setting.name) == names.end();
  });
  return group;
}

}  // namespace

void add_choose(const Command& root) {
  using Text = const std::string&;
  Command command = root.add("choose", "Rank the models by how well each predicted a series");
  const auto request = std::make_shared<ChooseRequest>();
  command.option(
      "FILE", "", "Prices or returns", [request](Text v) { request->file = v; }, true);
  command.option("--models", "NAME|FILE,...", "Default: every volatility model that the data suit",
                 [request](Text v) { request->models = parse_list(v); });
  command.option("--output", "LEADS.csv", "Each model's running lead over the last in rank",
                 [request](Text v) { request->output = v; });
  command.option("--report", "OUT.html", "A chart of those leads",
                 [request](Text v) { request->report = v; });
  command.flag("--json", "Print the ranking as JSON", [request] { request->json = true; });
  const SharedFlags flags(command,
                          {input_settings(), only(model_settings(), {"--fixed", "--seed"}),
                           hardware_settings(), only(algorithm_settings(), {"--prior", "--warmup"}),
                           only(risk_settings(), {"--seasonal", "--events"})});
  command.run([request, flags] { return run_choose(*request, flags.apply()); });
}

}  // namespace svpf::detail
