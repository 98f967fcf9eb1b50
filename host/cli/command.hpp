// The little of CLI11 that the commands need, behind a face that is quick to compile.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "host/filter/names.hpp"
#include "svpf/errors.hpp"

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

double parse_real(const std::string& text);
/// Takes 1000000, 1_000_000 and 1e6 alike.
std::uint64_t parse_count(const std::string& text, std::uint64_t least, std::uint64_t most);
std::vector<std::string> parse_list(const std::string& text, char separator = ',');

/// The names of an enum's values, as "a|b|c".
template <class Enum>
std::string choices() {
  std::string text;
  for (const auto& entry : names(Enum{})) {
    text += (text.empty() ? "" : "|") + entry.first;
  }
  return text;
}

template <class Enum>
Enum parse_name(const std::string& text) {
  for (const auto& [name, value] : names(Enum{})) {
    if (name == text) {
      return value;
    }
  }
  throw InputError("'" + text + "' is not one of " + choices<Enum>());
}

}  // namespace svpf::detail
