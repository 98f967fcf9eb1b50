#include "host/model/promises.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/model/parameter_space.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

class PromiseTrials {
 public:
  explicit PromiseTrials(const Binding& model) : model_(model), plain_(*model.plain) {
    Theta<double> theta = ParameterSpace(model, {}).centre();
    std::ranges::for_each(theta, [](double& coordinate) { coordinate += 0.37; });
    p_ = plain_.decode(theta, false);
    PlainNormals z;
    z.fill(0.37);
    x_ = plain_.draw_initial(p_, z);
    last_.inputs.fill(0.37);
  }

  /// A small filter chooses its nodes before it knows the next inputs.
  void steady_noise() const {
    for (int k = 0; k < model_.takes.inputs; ++k) {
      for (const double others : {0.0, 1.0}) {
        for (const double input : {-3.7, 0.37, 1.0, 37.0}) {
          Datum<double> now;
          now.inputs.fill(others);
          now.inputs[k] = input;
          require(std::ranges::equal(spreads(now), spreads({}), close),
                  model_.mixes ? "has inputs that change the sd of its transition, which a grid "
                                 "cannot follow; say `gridded = false`"
                               : "says `inputs_move_only_mean`, but they change the sd of its "
                                 "transition; take that member out");
        }
      }
    }
  }

  void mixed_moves() const {
    double total = 0;
    for (const PlainModel::InitialPart& part : plain_.initial_parts(0, p_)) {
      total += part.chance;
      require_regime(part.regime);
    }
    require_whole(total, "initial");
    require(model_.warp.spacing == NodeSpacing::even ||
                model_.lowest >= (model_.warp.spacing == NodeSpacing::root ? 0 : 1e-30F),
            "has an uneven `spacing`, which needs a `lowest` state that has a root or a logarithm");
    std::vector<PlainPart> parts;
    std::vector<PlainPart> beside;
    for (int regime = 0; regime < model_.regimes; ++regime) {
      plain_.moves({x_[0], 1.0 * regime}, p_, last_, last_, parts);
      plain_.moves({x_[0] + 0.37, 1.0 * regime}, p_, last_, last_, beside);
      require_whole(total_of(parts), "transition");
      for (std::size_t k = 0; k < parts.size(); ++k) {
        require_regime(parts[k].regime);
        require(parts[k].law.family == Family::normal || parts[k].law.family == Family::jumping,
                "needs laws::Normal or laws::Jumping for the parts of its `transition`");
        require(!model_.integrable() || close(parts[k].law.numbers[2], beside[k].law.numbers[2]),
                "has a jump whose size depends on the state, which a grid cannot follow; say "
                "`gridded = false`");
      }
    }
  }

  void mixed_observation() const {
    std::vector<PlainPart> parts;
    plain_.observation(x_, p_, last_, last_, &parts);
    require_whole(total_of(parts), "observation");
  }

 private:
  static bool close(double a, double b) { return !(std::abs(a - b) > 1e-9 * (1 + std::abs(a))); }

  static double total_of(const std::vector<PlainPart>& parts) {
    return std::transform_reduce(parts.begin(), parts.end(), 0.0, std::plus<>(),
                                 [](const PlainPart& part) { return part.chance; });
  }

  /// How far the next state moves with each normal and, for a Gaussian filter, with each state.
  [[nodiscard]] std::vector<double> spreads(const Datum<double>& now) const {
    std::vector<double> found;
    std::vector<PlainPart> parts;
    plain_.moves(x_, p_, last_, now, parts);
    found.reserve(parts.size());
    for (const PlainPart& part : parts) {
      found.push_back(part.law.numbers[1]);
    }
    const PlainState centre = plain_.draw_next(x_, p_, last_, now, {});
    for (int k = 0; k < (model_.mixes ? 0 : model_.scalar ? 1 : 4); ++k) {
      PlainState x = x_;
      PlainNormals z{};
      (k < 2 ? z[k] : x[k - 2]) += 1;
      const PlainState moved = plain_.draw_next(x, p_, last_, now, z);
      found.insert(found.end(), {moved[0] - centre[0], moved[1] - centre[1]});
    }
    return found;
  }

  void require(bool holds, const std::string& otherwise) const {
    if (!holds) {
      throw InputError(message("model '{}' {}", model_.name, otherwise));
    }
  }
  void require_regime(int regime) const {
    require(
        regime >= 0 && regime < model_.regimes,
        fmt::format("has a part that leads to regime {}; `regimes` is {}, and they count from 0",
                    regime, model_.regimes));
  }
  void require_whole(double total, const char* function) const {
    require(
        !(std::abs(total - 1) > 1e-5),
        fmt::format("has chances in its `{}` that add up to {:.6g}, not to 1", function, total));
  }

  const Binding& model_;
  const PlainModel& plain_;
  Values<double> p_;
  PlainState x_{};
  Datum<double> last_ = Datum<double>::of(0.37);
};

}  // namespace

void try_promises(const Binding& model) {
  if (model.integrable() && model.moves_by_inputs) {
    PromiseTrials(model).steady_noise();
  }
  if (model.mixes) {
    PromiseTrials(model).mixed_moves();
  }
  if (model.has_law) {
    PromiseTrials(model).mixed_observation();
  }
}

}  // namespace svpf::detail
