#pragma once

#include <algorithm>
#include <stdexcept>

#include "host/model/plain_model.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

template <class M>
class PlainAdapter final : public PlainModel {
 public:
  explicit PlainAdapter(const M& model) : model_(model) {}

  [[nodiscard]] const void* object() const override { return &model_; }

  [[nodiscard]] P decode(const Theta<double>& theta, bool intercept) const override {
    return detail::decode<M>(theta, intercept);
  }
  [[nodiscard]] PlainState draw_initial(const P& p, Normals z) const override {
    return pad(detail::draw_initial(model_, p, filled<kStartNormals<M>>(z)));
  }
  [[nodiscard]] PlainState draw_next(const PlainState& x, const P& p, const Data& previous,
                                     const Data& now, Normals z) const override {
    return pad(detail::draw_next(model_, trim(x), p, previous, now, filled<kNormals<M>>(z)));
  }
  [[nodiscard]] double log_observation(const Data& previous, const Data& now, const PlainState& x,
                                       const P& p) const override {
    return detail::log_observation(model_, previous, now, trim(x), p);
  }
  [[nodiscard]] double log_look_ahead(const PlainState& x, const P& p, const Data& previous,
                                      const Data& now) const override {
    return detail::log_look_ahead(model_, trim(x), p, previous, now);
  }

  [[nodiscard]] Law next_log_variance(const PlainState& x, const P& p,
                                      const Data& last) const override {
    return only_if<Forecasts<M>, Law>(
        [&](auto& m) { return plain(detail::next_log_variance(m, trim(x), p, last)); });
  }
  [[nodiscard]] Noise noise(const P& p) const override {
    if constexpr (ForecastsByDraws<M>) {
      return {};  // Its paths take a standard normal for eps.
    } else {
      return only_if<HasNoise<M>, Noise>([&](auto& m) { return m.noise(p); });
    }
  }
  [[nodiscard]] double log_initial(const PlainState& x, const P& p) const override {
    return only_if<PathDensity<M>>([&](auto& m) { return detail::log_initial(m, trim(x), p); });
  }
  [[nodiscard]] double log_transition(const PlainState& next, const PlainState& x, const P& p,
                                      const Data& previous, const Data& now) const override {
    return only_if<PathDensity<M>>(
        [&](auto& m) { return detail::log_transition(m, trim(next), trim(x), p, previous, now); });
  }
  void draw_observation(const PlainState& x, const P& p, Random& random, Data& now) const override {
    using Drawn = std::array<double, kObservations<M>>;
    const OwnState<M, double> own = own_state<M, double>(trim(x));
    const Drawn y = only_if<Draws<M>, Drawn>([&](auto& m) {
      if constexpr (DrawsWith<std::remove_cvref_t<decltype(m)>, Inputs<M, double>>) {
        return Drawn{m.draw_observation(own, p, random, inputs_of<M, double>(now))};
      } else {
        return Drawn{m.draw_observation(own, p, random)};
      }
    });
    std::copy(y.begin(), y.end(), now.y.begin());
    now.seen = (1U << y.size()) - 1;
  }

  [[nodiscard]] const char* fault(const PlainState& x, const P& p, const Data& previous,
                                  const Data& now) const override {
    const OwnState<M, double> own = own_state<M, double>(trim(x));
    if constexpr (requires(Last<M, double> last, Inputs<M, double> inputs) {
                    { model_.fault(own, p, last, inputs) } -> std::same_as<const char*>;
                  }) {
      return model_.fault(own, p, last_of<M, double>(previous), inputs_of<M, double>(now));
    } else {
      return nullptr;
    }
  }

  laws::Spread<double> observation(const PlainState& x, const P& p, const Data& previous,
                                   const Data& now, std::vector<PlainPart>* parts) const override {
    return only_if<HasLaw<M>, laws::Spread<double>>([&](auto& m) {
      const auto law = detail::observation(m, trim(x), p, previous, now);
      if (parts != nullptr) {
        append(law, *parts);
      }
      return law.moments();
    });
  }
  double observe(const PlainState& x, const P& p, const Data& previous, Data& now,
                 Normals z) const override {
    return only_if<HasLaw<M>>([&](auto& m) {
      const auto law = detail::observation(m, trim(x), p, previous, now);
      now.y[0] = law.draw(filled<kReadingNormals<M>>(z).data());
      now.seen = 1;
      return law.moments().variance;
    });
  }
  [[nodiscard]] double law_resolution(const PlainState& x, double h, const P& p,
                                      const Data& previous, const Data& now) const override {
    return detail::law_resolution(model_, trim(x), h, p, previous, now);
  }

  [[nodiscard]] std::vector<InitialPart> initial_parts(double x, const P& p) const override {
    std::vector<InitialPart> all;
    if constexpr (MixtureModel<M>) {
      for (const auto& [chance, law, regime] : model_.initial(p).parts) {
        all.push_back({chance, regime, law.moments(), law.log_density(x)});
      }
    }
    return all;
  }
  void moves(const PlainState& x, const P& p, const Data& previous, const Data& now,
             std::vector<PlainPart>& parts) const override {
    parts.clear();
    if constexpr (MixtureModel<M>) {
      append(detail::transition(model_, own_state<M, double>(trim(x)), p, previous, now), parts);
    }
  }

  [[nodiscard]] Law initial(const P& p) const override {
    return only_if<ScalarModel<M>, Law>([&](auto& m) { return plain(m.initial(p)); });
  }
  [[nodiscard]] Law transition(double x, const P& p, const Data& previous,
                               const Data& now) const override {
    return only_if<ScalarModel<M>, Law>(
        [&](auto& m) { return plain(detail::transition(m, x, p, previous, now)); });
  }
  [[nodiscard]] Law guide(double x, const P& p, const Data& previous,
                          const Data& now) const override {
    return only_if<Guided<M>, Law>([&](auto& m) {
      const auto prior = detail::transition(m, x, p, previous, now);
      return plain(m.guide(reading_of<M, double>(now), prior, p));
    });
  }
  [[nodiscard]] double log_noise_density(double u) const override {
    return only_if<ScalarModel<M>>([&](auto& m) {
      return decltype(detail::transition(m, u, P{}, Data{}, Data{}))::log_noise_density(u);
    });
  }
  [[nodiscard]] double reach(double depth) const override {
    return only_if<ScalarModel<M>>([&](auto& m) {
      return decltype(detail::transition(m, depth, P{}, Data{}, Data{}))::reach(depth);
    });
  }
  [[nodiscard]] NormalNodes normal_nodes() const override { return normal_nodes_of<M>(); }
  [[nodiscard]] double resolution(const P& p, const Data& now) const override {
    return detail::resolution(model_, p, now);
  }

 private:
  template <bool present, class Result = double>
  [[nodiscard]] Result only_if(const auto& use) const {
    if constexpr (present) {
      return use(model_);
    } else {
      throw std::logic_error("the model was asked for a part that it does not have");
    }
  }

  static void append(const auto& law, std::vector<PlainPart>& parts) {
    if constexpr (requires { law.parts; }) {
      for (const auto& part : law.parts) {
        parts.push_back({part.chance, part.law.plain(), part.regime});
      }
    } else {
      parts.push_back({1, law.plain()});
    }
  }
  template <std::size_t count>
  static std::array<double, count> filled(Normals z) {
    std::array<double, count> all{};
    for (std::size_t k = 0; k < count && k < z.size(); ++k) {
      all[k] = z[k];
    }
    return all;
  }
  static Law plain(const auto& law) { return {law.mean, law.sd}; }

  static State<M, double> trim(const PlainState& x) {
    State<M, double> trimmed{};
    std::copy_n(x.begin(), trimmed.size(), trimmed.begin());
    return trimmed;
  }

  static PlainState pad(const State<M, double>& x) {
    PlainState padded{};
    std::copy(x.begin(), x.end(), padded.begin());
    return padded;
  }

  M model_;
};

}  // namespace svpf::detail
