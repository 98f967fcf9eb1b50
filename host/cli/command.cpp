#include "host/cli/command.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <iostream>

#include "host/text/message.hpp"

namespace svpf::detail {

Command Command::add(const std::string& name, const std::string& help) const {
  app_->require_subcommand(1);
  CLI::App* command = app_->add_subcommand(name, help);
  command->require_subcommand(0);
  return {*command, *chosen_};
}

void Command::option(const std::string& name, const std::string& value, const std::string& help,
                     const Handler& handle, bool required) const {
  const auto each = [=](const CLI::results_t& texts) {
    try {
      std::for_each(texts.begin(), texts.end(), handle);
    } catch (const InputError& error) {
      throw InputError(message("{}: ", name) + error.message);
    }
    return true;
  };
  app_->add_option(name, each, help)
      ->type_name(value)
      ->group(group_)
      ->required(required)
      ->multi_option_policy(name.starts_with('-') ? CLI::MultiOptionPolicy::TakeAll
                                                  : CLI::MultiOptionPolicy::Throw);
}

void Command::flag(const std::string& name, const std::string& help,
                   const std::function<void()>& handle) const {
  app_->add_flag_callback(name, handle, help)->group(group_);
}

void Command::run(const std::function<int()>& action) const {
  app_->callback([chosen = chosen_, action] { *chosen = action; });
}

int run_command_line(int argc, char** argv, const std::function<void(Command&)>& declare) {
  CLI::App app("Follows volatility and learns its model from prices, with a particle filter.",
               "svpf");
  app.set_version_flag("--version", SVPF_VERSION);
  app.get_formatter()->column_width(32);
  std::function<int()> chosen;
  Command root(app, chosen);
  declare(root);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) {
      return app.exit(error);
    }
    if (app.get_subcommands().empty()) {
      std::cerr << app.help();
    }
    throw InputError(fmt::format("{}; see --help", error.what()));
  }
  return chosen();
}

}  // namespace svpf::detail
