#include <chrono>

#include <nlohmann/json.hpp>

#include "host/cli/commands.hpp"
#include "host/cli/shared_flags.hpp"
#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/rows/text_file.hpp"
#include "host/report/fit_summary.hpp"

namespace svpf::detail {
namespace {

struct FitRequest {
  std::string file;
  std::string profile;
  std::string output;
  bool recursive = false;
  bool json = false;
};

int run_fit(const FitRequest& request, const Settings& settings) {
  if (!request.output.empty() && !request.recursive) {
    throw InputError(
        "--output holds the estimates after each observation, so it needs --recursive");
  }
  require_outputs(settings.files_and({request.file}), {request.profile, request.output});
  for (const std::string& path : {request.profile, request.output}) {
    if (!path.empty()) {
      require_replaceable(path);
    }
  }
  settings.check_measure();
  const Series series = read_series(request.file, settings.input);
  const Options& options = settings.options;
  const auto began = std::chrono::steady_clock::now();
  Fit result = warning_on_failure(series.advice, [&] {
    return fit(settings.the_model(), series.returns,
               {options.fixed, !request.profile.empty(), request.recursive, options.particles,
                options.seed},
               settings.hardware);
  });
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;

  reword(result, series.advice);
  warn(result.advice);
  const FitSummary summary{Source::of(request.file, series, settings.input), settings.model,
                           std::move(result), spent.count()};
  print(request.json ? json_text(summary.json()) : summary.text());
  if (!request.profile.empty()) {
    replace_file(request.profile, summary.profile_rows());
  }
  if (!request.output.empty()) {
    replace_file(request.output, summary.path_rows(series.returns));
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
  const SharedFlags flags(command, {input_settings(), model_settings(), hardware_settings()});
  command.run([request, flags] {
    return run_fit(*request, flags.apply({.options = {.particles = FitOptions().particles}}));
  });
}

}  // namespace svpf::detail
