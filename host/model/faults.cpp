#include "host/model/faults.hpp"

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {

void require_sound_laws(const Problem& problem, Datum<double> previous,
                        std::span<const Datum<double>> data, const StepLabel& label_of) {
  constexpr int kDraws = 64;
  const PlainModel& model = *problem.model->plain;
  std::mt19937_64 random = host_generator({problem.options.seed, 0, Purpose::prior});
  const auto normals = [&] {
    PlainNormals z;
    std::ranges::generate(z, [&] { return std::normal_distribution<>()(random); });
    return z;
  };
  std::vector<std::pair<PlainState, Values<double>>> draws;
  for (int i = 0; i < kDraws; ++i) {
    const Values<double> p = model.decode(
        problem.options.casarin_marin_prior ? problem.space.centre() : problem.space.draw(random),
        false);
    draws.emplace_back(model.draw_initial(p, normals()), p);
  }
  for (std::size_t t = 0; t < data.size(); previous = data[t++]) {
    const char* fault = nullptr;
    bool explained = false;
    for (auto& [x, p] : draws) {
      const char* own = model.fault(x, p, previous, data[t]);
      x = model.draw_next(x, p, previous, data[t], normals());
      own = own != nullptr ? own : model.fault(x, p, previous, data[t]);
      fault = fault != nullptr ? fault : own;
      const double log_g = data[t].any() ? model.log_observation(previous, data[t], x, p) : 0;
      explained = explained || std::isfinite(log_g + x[0]);
    }
    if (!explained && fault != nullptr) {
      throw FilterError(
          message("at observation {}, in model '{}', {}", label_of(t), problem.model->name, fault));
    }
    if (!explained && data.size() > 1) {
      throw FilterError(
          message("no parameter values can explain observation {}; check that value, its units and "
                  "the prior",
                  label_of(t)));
    }
  }
}

}  // namespace svpf::detail
