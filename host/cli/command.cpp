#include "host/cli/command.hpp"

#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <iostream>
#include <numeric>

#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {

namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t k = 1; k <= b.size(); ++k) {
      const std::size_t changed = diagonal + (letter == b[k - 1] ? 0 : 1);
      diagonal = std::exchange(row[k], std::min({changed, row[k] + 1, row[k - 1] + 1}));
    }
  }
  return row.back();
}

[[noreturn]] void refuse_command(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) {
    names.push_back(command->get_name());
  }
  const auto distance = [&](const std::string& name) { return edit_distance(lower(word), name); };
  const std::string nearest = std::ranges::min(names, {}, distance);
  throw InputError(fmt::format("'{}' is not a command; {}", printable(word),
                               distance(nearest) <= 2
                                   ? fmt::format("did you mean `{}`?", nearest)
                                   : fmt::format("begin with one of {}", fmt::join(names, ", "))));
}

}  // namespace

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
  const bool several = name == "FILES";
  const bool once = !several && !name.starts_with('-');
  app_->add_option(name, each, help)
      ->type_name(value)
      ->group(group_)
      ->required(required)
      ->expected(1, several ? CLI::detail::expected_max_vector_size : 1)
      ->allow_extra_args(several)
      ->multi_option_policy(once ? CLI::MultiOptionPolicy::Throw : CLI::MultiOptionPolicy::TakeAll);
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
    if (app.get_subcommands().empty() && argc > 1 && argv[1][0] != '-') {
      refuse_command(app, argv[1]);
    }
    if (app.get_subcommands().empty()) {
      std::cerr << app.help();
    }
    throw InputError(fmt::format("{}; see --help", error.what()));
  }
  return chosen();
}

}  // namespace svpf::detail
