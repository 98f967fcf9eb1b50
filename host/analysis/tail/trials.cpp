#include "host/analysis/tail/trials.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/backends/factory/factory.hpp"
#include "host/backends/reference/plain_normal.hpp"
#include "host/model/parameter_space.hpp"

namespace svpf::detail {

Trials::Trials(Plan plan, Hardware hardware)
    : plan_(std::move(plan)),
      model_(plan_.full ? make_model(FullLossPath{plan_.path}) : make_model(LossPath{plan_.path})),
      slots_(std::clamp(std::bit_floor(plan_.particles / 12), kTile, 1U << 16)),
      // A key of its own, so that the paths share no random numbers with a filter of that seed.
      key_(Stream{plan_.seed, 0, Purpose::forecast}.long_word(1)),
      cloud_(make_cloud(model_, {.particles = slots_, .seed = key_, .learns = true}, hardware)),
      random_(key_),
      columns_(model_->states + model_->size(), std::vector<double>(slots_)) {
  level_weights(*cloud_, slots_);
}

Trial Trials::fresh(int replicate) {
  Trial trial = plan_.origin(random_);
  trial.state[PathPlan::score] = PathPlan::kFresh;
  trial.replicate = replicate;
  if (replicate < plan_.traced) {
    trial.segment = trace({Trial::kUntraced, static_cast<std::uint32_t>(origins_.size()), 0, 0});
    origins_.push_back(trial);
  }
  return trial;
}

void Trials::run(std::span<Trial> trials, int ticks) {
  const auto stopped = [](const Trial* trial) { return trial->rose() || trial->fell(); };
  std::vector<Trial*> batch;
  for (auto next = trials.begin();; std::erase_if(batch, stopped)) {
    for (; next != trials.end() && batch.size() < slots_; ++next) {
      if (!stopped(&*next)) {
        batch.push_back(&*next);
      }
    }
    if (batch.empty()) {
      return;
    }
    if (plan_.poll) {
      plan_.poll();
    }
    float longest = 0;
    for (const Trial* trial : batch) {
      longest = std::max(longest, trial->state[PathPlan::ticks_left]);
    }
    load(batch);
    const std::uint32_t first_step = step_;
    for (int k = 0; k < std::min(ticks, static_cast<int>(longest));
         k += plan_.full ? FullLossPath::kTicksAStep : LossPath::kTicksAStep) {
      cloud_->advance({.index = step_++});
    }
    cloud_->collect();
    unload(batch, first_step);
  }
}

void Trials::load(std::span<Trial* const> batch) {
  for (std::size_t slot = 0; slot < batch.size(); ++slot) {
    for (int k = 0; k < model_->states; ++k) {
      columns_[k][slot] = batch[slot]->state[k];
    }
    for (int k = 0; k < model_->size(); ++k) {
      columns_[model_->states + k][slot] = batch[slot]->values[k];
    }
  }
  // Any spare slots hold what an earlier batch left, and are not read back.
  for (int k = 0; k < std::ssize(columns_); ++k) {
    cloud_->write(k, columns_[k]);
  }
}

void Trials::unload(std::span<Trial* const> batch, std::uint32_t first_step) {
  for (int k = 0; k < model_->states; ++k) {
    columns_[k] = cloud_->read(k);
  }
  for (std::uint32_t slot = 0; slot < batch.size(); ++slot) {
    Trial& trial = *batch[slot];
    for (int k = 0; k < model_->states; ++k) {
      trial.state[k] = static_cast<float>(columns_[k][slot]);
    }
    if (std::isnan(trial.state[PathPlan::lost])) {
      throw FilterError("a simulated path overflowed; check the parameters");
    }
    if (trial.segment != Trial::kUntraced && trial.score() > PathPlan::kExpired) {
      trial.segment = trace({trial.segment, slot, first_step, trial.state[PathPlan::ticks_left]});
    }
  }
}

std::uint32_t Trials::trace(const Segment& segment) {
  segments_.push_back(segment);
  return segments_.size() - 1;
}

template <class Path>
Simulation Trials::replay_as(const Trial& trial) const {
  std::vector<Segment> line{segments_[trial.segment]};
  while (line.back().parent != Trial::kUntraced) {
    line.push_back(segments_[line.back().parent]);
  }
  const Trial& origin = origins_[line.back().slot];
  const Values<double> p =
      values_of(std::vector<double>(origin.values.begin(), origin.values.end()));
  typename Path::template State<double> s{};
  std::copy_n(origin.state.begin(), s.size(), s.begin());

  Simulation path;
  for (auto segment = line.rbegin() + 1; segment != line.rend(); ++segment) {
    for (std::uint32_t tick = 0; s[PathPlan::ticks_left] > segment->ticks_left; ++tick) {
      const Stream stream{key_, segment->first_step + tick / Path::kTicksAStep, Purpose::advance};
      typename Path::template State<double> z{};
      for (int k = 0; k < Path::states; ++k) {
        z[k] = plain_normal(stream, segment->slot, k);
      }
      const auto before = s;
      s = Path{plan_.path}.tick(s, p, z, static_cast<int>(tick % Path::kTicksAStep));
      const double left = s[PathPlan::ticks_left];
      if (left < plan_.path.length && std::fmod(left, plan_.path.ticks) == 0) {
        path.x.push_back(before[PathPlan::x]);
        path.y.push_back(before[PathPlan::lost] - s[PathPlan::lost]);
      }
    }
  }
  return path;
}

Simulation Trials::replay(const Trial& trial) const {
  return plan_.full ? replay_as<FullLossPath>(trial) : replay_as<LossPath>(trial);
}

}  // namespace svpf::detail
