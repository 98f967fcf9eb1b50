#include <fmt/format.h>

#include <chrono>
#include <nlohmann/json.hpp>

#include "host/checkpoint/files.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/settings.hpp"
#include "host/filter/loop.hpp"
#include "host/output/run_summary.hpp"
#include "host/output/text_file.hpp"
#include "svpf/likelihood.hpp"

namespace svpf::detail {
namespace {

struct FitRequest {
  std::string file;
  std::string profile;
  std::string output;
  bool recursive = false;
  bool json = false;
};

std::string as_json(const Fit& result, const std::string& model, double seconds) {
  nlohmann::ordered_json json{{"backend", result.backend},
                              {"model", model},
                              {"observations", result.observations},
                              {"log_likelihood", result.log_likelihood},
                              {"aic", result.aic},
                              {"bic", result.bic}};
  for (const Fit::Value& value : result.parameters) {
    json["parameters"][value.name] = {{"estimate", value.estimate}, {"se", value.se}};
  }
  json["converged"] = result.converged;
  json["on_boundary"] = result.on_boundary;
  json["warnings"] = result.warnings;
  json["fit_seconds"] = seconds;
  return json.dump(2) + "\n";
}

std::string as_text(const Fit& result, const Source& source, const std::string& model,
                    double seconds) {
  std::string text =
      labelled("Data", source.describe()) +
      labelled("Fit", fmt::format("model {}, {} returns, on {} in {:.2f} s{}", model,
                                  grouped(result.observations), result.backend, seconds,
                                  result.converged ? "" : "; NOT converged"));
  for (const Fit::Value& value : result.parameters) {
    text += labelled(value.name, value.se > 0
                                     ? fmt::format("{:.4f} (se {:.4f})", value.estimate, value.se)
                                     : fmt::format("{} (fixed)", value.estimate));
  }
  return text +
         labelled("Log-likelihood", fmt::format("{:.2f}; AIC {:.2f}, BIC {:.2f}",
                                                result.log_likelihood, result.aic, result.bic));
}

std::string profile_rows(const Fit& result) {
  std::string rows = "parameter,value,log_likelihood\n";
  for (const Fit::Value& parameter : result.parameters) {
    for (const auto& [value, log_likelihood] : parameter.profile) {
      rows += fmt::format("{},{:.9g},{:.3f}\n", parameter.name, value, log_likelihood);
    }
  }
  return rows;
}

std::string path_rows(const Fit& result, const std::vector<Observation>& data) {
  std::string rows = "time";
  for (const Fit::Value& parameter : result.parameters) {
    rows += "," + parameter.name;
  }
  for (std::size_t t = 0; t < data.size(); ++t) {
    rows += fmt::format("\n{},{:.9g}", Loop::label(data[t], t), fmt::join(result.path[t], ","));
  }
  return rows + "\n";
}

int run_fit(const FitRequest& request, const Settings& settings) {
  if (!request.output.empty() && !request.recursive) {
    throw InputError(
        "--output holds the estimates after each observation, so it needs --recursive");
  }
  require_distinct({request.file, request.profile, request.output});
  for (const std::string& path : {request.profile, request.output}) {
    if (!path.empty()) {
      require_replaceable(path);
    }
  }
  const Series series = read_series(request.file, settings.input);
  const Options& options = settings.options;
  const auto began = std::chrono::steady_clock::now();
  Fit result = fit(
      builtin_model(settings.model), series.returns,
      {options.fixed, !request.profile.empty(), request.recursive, options.particles, options.seed},
      settings.hardware);
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;

  result.warnings.insert(result.warnings.begin(), series.warnings.begin(), series.warnings.end());
  warn(result.warnings);
  const Source source{request.file, series.column, series.kind, series.returns.front().time,
                      series.returns.back().time};
  print(request.json ? as_json(result, settings.model, spent.count())
                     : as_text(result, source, settings.model, spent.count()));
  if (!request.profile.empty()) {
    replace_file(request.profile, profile_rows(result));
  }
  if (!request.output.empty()) {
    replace_file(request.output, path_rows(result, series.returns));
  }
  return 0;
}

}  // namespace

void add_fit(const Command& root) {
  using Text = const std::string&;
  Command command = root.add("fit", "Estimate the parameters by maximum likelihood");
  const auto request = std::make_shared<FitRequest>();
  command.option(
      "FILE", "", "Prices or returns", [request](Text v) { request->file = v; }, true);
  command.flag("--recursive", "Follow the tangent filter's score, one observation at a time",
               [request] { request->recursive = true; });
  command.option("--output", "PATH.csv", "With --recursive, the estimates after each observation",
                 [request](Text v) { request->output = v; });
  command.option("--profile", "PROFILE.csv", "Write each parameter's profile likelihood",
                 [request](Text v) { request->profile = v; });
  command.flag("--json", "Print the summary as JSON", [request] { request->json = true; });
  SharedFlags flags(command);
  flags.input().model().hardware();
  command.run([request, flags] {
    return run_fit(*request, flags.apply({.options = {.particles = FitOptions().particles}}));
  });
}

}  // namespace svpf::detail
