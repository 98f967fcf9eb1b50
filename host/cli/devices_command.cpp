#include <fmt/format.h>

#include "host/backends/cpu/processor.hpp"
#include "host/backends/cuda/cuda.hpp"
#include "host/cli/commands.hpp"
#include "host/io/rows/text_file.hpp"

namespace svpf::detail {

void add_devices(const Command& root) {
  root.add("devices", "List the back ends that can run here").run([] {
    const GpuSurvey survey = find_gpus();
    std::string text;
    for (std::size_t k = 0; k < survey.gpus.size(); ++k) {
      const Gpu& gpu = survey.gpus[k];
      text += fmt::format(
          "cuda       {}: {}, compute capability {}.{}, {} multiprocessors, {:.1f} GB\n", k,
          gpu.name, gpu.major, gpu.minor, gpu.multiprocessors,
          1e-9 * static_cast<double>(gpu.memory));
      text += gpu.obstacle.empty() ? "" : fmt::format("           not usable: {}\n", gpu.obstacle);
    }
    if (survey.gpus.empty()) {
      text += fmt::format("cuda       not available: {}\n", survey.obstacle);
    }
    const bool on_gpu = !survey.gpus.empty() && survey.gpus.front().obstacle.empty();
    print(text +
          fmt::format("cpu        {}\nreference  scalar double, 1 thread\n\nThe default is {}.\n",
                      describe_cpu(*builtin_model("sv"), thread_count(0)),
                      on_gpu ? "cuda, on device 0" : "cpu"));
    return 0;
  });
}

}  // namespace svpf::detail
