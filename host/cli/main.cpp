#include <csignal>
#include <filesystem>
#include <iostream>

#include "host/cli/commands.hpp"
#include "host/cli/interrupts.hpp"
#include "host/io/checkpoint/files.hpp"

namespace svpf::detail {

void require_distinct(const std::vector<std::string>& paths) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const auto place = [&](const std::string& path) {
    return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  };
  for (auto a = paths.begin(); a != paths.end(); ++a) {
    const bool is_file = !a->empty() && *a != "-" && !fs::is_other(*a, ignored);
    for (auto b = a + 1; is_file && b != paths.end(); ++b) {
      if (fs::equivalent(*a, *b, ignored) || (!b->empty() && place(*a) == place(*b))) {
        throw InputError("'" + *b +
                         "' is named twice, and would be overwritten; choose another name");
      }
    }
  }
}

void require_outputs(const std::string& input, const std::vector<std::string>& outputs) {
  std::vector<std::string> all{input == "-" ? "/dev/stdin" : input};
  all.insert(all.end(), outputs.begin(), outputs.end());
  require_distinct(all);
  for (const std::string& path : outputs) {
    if (path != "-" && is_checkpoint(path)) {
      throw InputError("'" + path +
                       "' is a checkpoint, and would be overwritten; choose another name");
    }
  }
}

}  // namespace svpf::detail

int main(int argc, char** argv) {
  using namespace svpf::detail;
  // A closed pipe or a full quota then fails a write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return run_command_line(argc, argv, [](Command& root) {
      add_filter(root);
      add_many(root);
      add_portfolio(root);
      add_choose(root);
      add_fit(root);
      add_tail(root);
      add_simulate(root);
      add_compare(root);
      add_study(root);
      add_devices(root);
    });
  } catch (const svpf::InputError& error) {
    std::cerr << "svpf: " << error.message.text(as_flag) << '\n';
    return 2;
  } catch (const svpf::Error<std::runtime_error>& error) {
    std::cerr << "svpf: " << error.message.text(as_flag) << '\n';
    return 1;
  } catch (const Interruption&) {
    std::cerr << "svpf: interrupted\n";
    return kInterruptedStatus;
  } catch (const std::bad_alloc&) {
    std::cerr << "svpf: out of memory; lower --particles\n";
    return 1;
  } catch (const std::exception& error) {
    std::cerr << "svpf: " << error.what() << '\n';
    return 1;
  }
}
