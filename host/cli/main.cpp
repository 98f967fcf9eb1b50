#include <csignal>
#include <iostream>

#include "host/cli/commands.hpp"
#include "host/cli/interrupts.hpp"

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
