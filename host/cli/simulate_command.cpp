#include <fmt/format.h>

#include "host/cli/commands.hpp"
#include "host/cli/shared_flags.hpp"
#include "host/io/rows/text_file.hpp"
#include "svpf/simulate.hpp"

namespace svpf::detail {
namespace {

struct SimulateRequest {
  std::size_t length = 1000;
  std::string output = "-";
};

int run_simulate(const SimulateRequest& request, const Settings& settings) {
  const Simulation series =
      simulate(settings.the_model(), settings.options.fixed, request.length, settings.options.seed);
  require_outputs(settings.files, {request.output});
  TextFile file(request.output);
  std::string rows = "time,y,x\n";
  for (std::size_t t = 0; t < request.length; ++t) {
    rows += fmt::format("{},{},{}\n", t + 1, series.y[t], series.x[t]);
    if (rows.size() > 1 << 16) {
      file.write(rows);
      rows.clear();
    }
  }
  file.write(rows);
  return 0;
}

}  // namespace

void add_simulate(const Command& root) {
  Command command = root.add("simulate", "Write returns y and their log-variance x from a model");
  const auto request = std::make_shared<SimulateRequest>();
  command.option(
      "--length", "T", "How many returns; default: 1000",
      [request](const std::string& text) { request->length = parse_count(text, 1, 100'000'000); });
  command.option("--output", "FILE.csv", "Default: standard output",
                 [request](const std::string& text) { request->output = text; });
  const SharedFlags flags(command, {model_settings()});
  command.run([request, flags] { return run_simulate(*request, flags.apply()); });
}

}  // namespace svpf::detail
