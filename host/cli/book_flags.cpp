#include "host/cli/book_flags.hpp"

#include "host/cli/commands.hpp"
#include "host/cli/values.hpp"

namespace svpf::detail {

void BookRequest::check_outputs(const std::vector<std::string>& inputs,
                                std::vector<std::string> more) const {
  more.insert(more.end(), {output, table, report});
  std::erase(more, "");
  require_outputs(inputs, more, store);
  for (const std::string& path : more) {
    if (path == "-") {
      throw InputError("the summary goes to standard output, so give each other output a file");
    }
    require_replaceable(path);
  }
}

void warn_of_many(std::vector<Message> warnings) {
  constexpr std::size_t kMost = 20;
  if (const std::size_t count = warnings.size(); count > kMost) {
    warnings.resize(kMost);
    warnings.push_back(
        message("There are {} more, which <report> and <json> list.", count - kMost));
  }
  warn(warnings);
}

SharedFlags add_book_flags(Command& command, BookRequest& request, const char* model,
                           bool looks_ahead) {
  using Text = const std::string&;
  command.option(
      "FILES", "", "Wide or long tables, a file for each series, or a folder of those",
      [&request](Text v) { request.files.push_back(v); }, true);
  command.option("--columns", "A,B", "The series to take; default: all", [&request](Text v) {
    std::ranges::copy(parse_list(v), std::back_inserter(request.book.columns));
  });
  command.option("--by", "NAME", "The column that names the series of a long table",
                 into(request.book.by));
  command.option("--store", "FOLDER", "Keep each series here, and filter only what is new",
                 into(request.store));
  SettingGroup hardware = hardware_settings();
  hardware.flag("--mixed-gpus", "Also use GPUs of other kinds than the first",
                [](Settings& s) { s.hardware.mixed_gpus = true; });
  SettingGroup risk = risk_settings();
  std::erase_if(risk.settings,
                [&](const Setting& each) { return !looks_ahead && each.name == "--ahead"; });
  SharedFlags flags(
      command, {input_settings(), model_settings(model), hardware, algorithm_settings(), risk});
  command.option(
      "--horizon", "PERIODS", "Also forecast the risk over this many periods",
      [&request](Text v) { request.horizon = static_cast<int>(parse_count(v, 1, 1000)); });
  command.group("Output");
  command.flag("--json", "Print the summary as JSON", [&request] { request.json = true; });
  return flags;
}

}  // namespace svpf::detail
