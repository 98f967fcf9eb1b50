#include <chrono>

#include <nlohmann/json.hpp>
#include "host/analysis/tail/splitting.hpp"

#include "host/cli/commands.hpp"
#include "host/cli/shared_flags.hpp"
#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/rows/text_file.hpp"
#include "host/report/progress.hpp"
#include "host/report/tables.hpp"
#include "host/report/tail_summary.hpp"

namespace svpf::detail {
namespace {

struct TailRequest {
  std::string file;
  std::string paths;
  std::uint32_t sample = 100;
  bool json = false;
};

Filter filtered(const Model& model, const Series& series, Settings settings) {
  settings.options.risk.each_step = false;
  Filter filter(model, settings.options, settings.hardware);
  Progress progress(series.returns.size());
  filter.watch_refreshes(
      [&](const RefreshProgress& refresh) { return (progress.show(refresh), false); });
  filter.update(series.returns, [&](const Estimate& /*estimate*/) { progress.tick(); });
  filter.watch_refreshes({});
  filter.finish();
  return filter;
}

int run_tail(const TailRequest& request, const SharedFlags& flags) {
  const Settings settings = flags.apply();
  const Model model = settings.the_model();
  TailSummary summary{.model = settings.model, .options = settings.tail_options()};
  check_tail(model, summary.options);
  if (!request.paths.empty()) {
    require_outputs(settings.files_and({request.file}), {request.paths});
    require_replaceable(request.paths);
    summary.options.paths = request.sample;
  }

  std::vector<Message> warnings;
  std::optional<Filter> filter;
  if (request.file.empty()) {
    flags.forbid(input_settings(), "needs a FILE");
    flags.forbid(algorithm_settings(), "needs a FILE");
  } else {
    const Series series = read_series(request.file, settings.input);
    summary.source = Source::of(request.file, series, settings.input);
    filter = warning_on_failure(series.advice, [&] { return filtered(model, series, settings); });
    Summary so_far = filter->summary();
    reword(so_far, series.advice);
    warnings = so_far.advice;
    std::ranges::copy(doubts_about_sum(*filter, *summary.source, summary.options.loss),
                      std::back_inserter(warnings));
    warn(warnings);
  }

  const auto began = std::chrono::steady_clock::now();
  summary.tail = filter ? tail(*filter, summary.options)
                        : tail(model, settings.options.fixed, summary.options, settings.hardware);
  summary.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();

  warn(summary.tail.advice);
  reword(summary.tail, warnings);
  print(request.json ? json_text(summary.json()) : summary.text());
  if (!request.paths.empty()) {
    replace_file(request.paths, paths_table(summary.tail.paths).csv());
  }
  return 0;
}

}  // namespace

void add_tail(const Command& root) {
  using Text = const std::string&;
  Command command = root.add("tail", "Estimate the probability of a rare loss, by splitting");
  const auto request = std::make_shared<TailRequest>();
  command.option("FILE", "", "Prices or returns; without it, start from the stationary law",
                 [request](Text v) { request->file = v; });
  command.flag("--json", "Print the summary as JSON", [request] { request->json = true; });
  command.option("--paths", "PATHS.csv", "Write a sample of the paths that reached the loss",
                 [request](Text v) { request->paths = v; });
  command.option("--sample", "N", "How many paths to write; default: 100",
                 [request](Text v) { request->sample = parse_count(v, 1, 100'000); });
  const SharedFlags flags(command, {tail_settings(), input_settings(), model_settings(),
                                    hardware_settings(), algorithm_settings()});
  command.run([request, flags] { return run_tail(*request, flags); });
}

}  // namespace svpf::detail
