#include <fmt/core.h>

#include <filesystem>

#include "host/cli/commands.hpp"
#include "host/cli/settings.hpp"
#include "host/output/progress.hpp"
#include "host/output/text_file.hpp"
#include "host/study/casarin_marin.hpp"

namespace svpf::detail {
namespace {

using Text = const std::string&;

void make_folder(Text folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) {
    throw InputError(fmt::format("cannot make the folder '{}': {}", folder, error.message()));
  }
}

int run_paper(StudyPlan plan, Text folder, const SharedFlags& flags) {
  const Settings settings = flags.apply({.options = {.particles = plan.particles}});
  plan.particles = settings.options.particles;
  plan.hardware = settings.hardware;
  make_folder(folder);
  std::optional<Progress> progress(2 * kStudyAlgorithms.size() * plan.datasets);
  const std::vector<Frequency> study = run_casarin_marin(plan, [&] { progress->tick(); });
  progress.reset();
  write_casarin_marin(study, plan, folder);
  print(casarin_marin_tables(study) + fmt::format("Data and plots are in {}/\n", folder));
  return 0;
}

void add_casarin_marin(const Command& study) {
  Command command = study.add("casarin-marin", "Seven regularized filters, and auto beside them");
  const auto plan = std::make_shared<StudyPlan>();
  const auto folder = std::make_shared<std::string>("casarin-marin");
  command.option("--output", "FOLDER", "Default: casarin-marin", [folder](Text v) { *folder = v; });
  command.option("--length", "T", "Returns in a data set; default: 1000",
                 [plan](Text v) { plan->length = parse_count(v, kStudyWarmup + 10, 1'000'000); });
  command.option("--datasets", "K", "Data sets of each frequency; default: 10",
                 [plan](Text v) { plan->datasets = parse_count(v, 1, 100'000); });
  command.option("--seed", "S", "Default: 1",
                 [plan](Text v) { plan->seed = parse_count(v, 0, UINT32_MAX); });
  SharedFlags flags(command);
  flags.hardware();
  command.run([plan, folder, flags] { return run_paper(*plan, *folder, flags); });
}

}  // namespace

void add_study(const Command& root) {
  const Command study = root.add("study", "Repeat a published experiment");
  add_casarin_marin(study);
}

}  // namespace svpf::detail
