// The little of CLI11 that the commands need, behind a face that is quick to compile.
#pragma once

#include <functional>
#include <string>

#include "host/cli/values.hpp"

namespace CLI {
class App;
}

namespace svpf::detail {

class Command {
 public:
  using Handler = std::function<void(const std::string&)>;

  Command(CLI::App& app, std::function<int()>& chosen) : app_(&app), chosen_(&chosen) {}

  [[nodiscard]] Command add(const std::string& name, const std::string& help) const;
  /// The heading under which the next options are listed.
  void group(const std::string& heading) { group_ = heading; }

  /// A `name` without dashes is positional. An InputError from `handle` gets the name put first.
  void option(const std::string& name, const std::string& value, const std::string& help,
              const Handler& handle, bool required = false) const;
  void flag(const std::string& name, const std::string& help,
            const std::function<void()>& handle) const;
  /// What to do, once the whole line is parsed, if this command was the one given.
  void run(const std::function<int()>& action) const;

 private:
  CLI::App* app_;
  std::function<int()>* chosen_;
  std::string group_ = "Options";
};

/// Parses the line and runs the command that `declare` set up for it. Returns the exit status.
int run_command_line(int argc, char** argv, const std::function<void(Command&)>& declare);

}  // namespace svpf::detail
