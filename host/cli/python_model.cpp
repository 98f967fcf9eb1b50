#include "host/cli/python_model.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <map>

#include "host/model/builtin_models.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// pip puts the command beside the Python that has the package. From a wheel that is only a
/// launcher, whose path is then the name by which this program was called.
std::string python_program() {
  if (const char* const given = std::getenv("SVPF_PYTHON")) {
    return given;
  }
  std::error_code error;
  for (std::filesystem::path own : {std::filesystem::read_symlink("/proc/self/exe", error),
                                    std::filesystem::path(program_invocation_name)}) {
    if (own.has_parent_path() && std::filesystem::exists(own.replace_filename("python3"), error)) {
      return own.string();
    }
  }
  return "python3";
}

/// It prints the module's path, or else what is wrong. Without the package it ends with status 3.
/// The working folder is left off its path, so that nothing there can stand in for the package.
std::string run_compiler(std::string text) {
  std::string program = python_program();
  std::string safe_path = "-P";
  std::string flag = "-c";
  std::string code =
      "import importlib.util as u, sys\n"
      "u.find_spec('svpf') or sys.exit(3)\n"
      "from svpf._authoring.command import main\n"
      "sys.exit(main(sys.argv[1]))";
  const std::array<char*, 6> arguments{program.data(), safe_path.data(), flag.data(), code.data(),
                                       text.data()};
  std::array<int, 2> ends{};
  pid_t child = 0;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  const bool started =
      pipe(ends.data()) == 0 &&
      posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO) == 0 &&
      posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ) == 0;
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  std::string answer;
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(ends[0], buffer.data(), buffer.size())) > 0;) {
    answer.append(buffer.data(), count);
  }
  close(ends[0]);
  int status = 0;
  const bool ended = started && waitpid(child, &status, 0) == child && WIFEXITED(status);
  if (!ended || (WEXITSTATUS(status) != 0 && answer.empty())) {
    throw InputError(message(
        "the model '{}' needs svpf's Python package, which '{}' could not run; install it with "
        "pip, or set SVPF_PYTHON to a Python that has it",
        text, program));
  }
  if (WEXITSTATUS(status) != 0) {
    throw InputError(message("{}", answer));
  }
  return answer;
}

}  // namespace

std::string compiled_if_python(const std::string& text) {
  if (!text.ends_with(".py") && text.find(".py:") == std::string::npos) {
    return text;
  }
  static std::map<std::string, std::string> compiled;  // The flags are applied more than once.
  if (!compiled.contains(text)) {
    compiled[text] = run_compiler(text);
  }
  return compiled[text];
}

std::string file_of_model(const std::string& text) {
  const std::size_t python = text.rfind(".py:");
  return is_builtin(text) ? "" : python == std::string::npos ? text : text.substr(0, python + 3);
}

}  // namespace svpf::detail
