#include "host/cli/commands.hpp"
#include "host/cli/filter_run.hpp"

namespace svpf::detail {

void add_filter(const Command& root) {
  Command command = root.add("filter", "Follow a series' volatility and learn its parameters");
  const auto request = std::make_shared<FilterRequest>();
  const auto into = [request](std::string FilterRequest::*field) {
    return [request, field](const std::string& text) { (*request).*field = text; };
  };
  command.option("FILE", "", "Prices or returns; - reads standard input",
                 into(&FilterRequest::file), true);
  const SharedFlags flags(command, {input_settings(), model_settings(), hardware_settings(),
                                    algorithm_settings(), risk_settings()});
  command.option("--horizon", "PERIODS", "Also forecast each period up to this many ahead",
                 [request](const std::string& text) {
                   request->horizon = static_cast<int>(parse_count(text, 1, 1000));
                 });
  command.option("--future-inputs", "NUMBER,...",
                 "A model's inputs in each period of --horizon, in turn",
                 [request](const std::string& text) {
                   for (const std::string& number : parse_list(text)) {
                     request->future_inputs.push_back(parse_real(number));
                   }
                 });
  command.group("Output");
  command.option("--output", "STEPS.csv", "One row for each return; - is standard output",
                 into(&FilterRequest::output));
  command.flag("--json", "Print the summary as JSON", [request] { request->json = true; });
  command.option("--smooth", "SMOOTHED.csv", "The volatility at each time, given all the data",
                 into(&FilterRequest::smooth));
  command.option("--smoothed-paths", "PAST.csv", "Draws of the whole past, given all the data",
                 into(&FilterRequest::smoothed_paths));
  command.option("--report", "OUT.html", "One page of charts", into(&FilterRequest::report));
  command.option("--draws", "DRAWS.csv", "Posterior draws of the state and the parameters",
                 into(&FilterRequest::draws));
  command.option("--term-structure", "TERM.csv", "The volatility and the risk up to --horizon",
                 into(&FilterRequest::term_structure));
  command.option("--paths", "PATHS.csv", "Simulated returns and volatility up to --horizon",
                 into(&FilterRequest::paths));
  command.option(
      "--sample", "N", "How many draws or paths to write; default: 4000",
      [request](const std::string& text) { request->sample = parse_count(text, 1, 100'000); });
  command.option("--checkpoint", "FILE", "Save the filter at the end, or on Ctrl-C",
                 into(&FilterRequest::checkpoint));
  command.option("--resume", "FILE", "Go on from a checkpoint, with its options",
                 into(&FilterRequest::resume));
  command.run([request, flags] { return run_filter(*request, flags); });
}

}  // namespace svpf::detail
