#pragma once

#include <algorithm>
#include <stdexcept>

#include "host/reference/plain_model.hpp"

namespace svpf::detail {

template <class M>
class PlainAdapter final : public PlainModel {
 public:
  explicit PlainAdapter(const M& model) : model_(model) {}

  [[nodiscard]] const void* object() const override { return &model_; }

  [[nodiscard]] P decode(const Theta<double>& theta, bool intercept) const override {
    return detail::decode<M>(theta, intercept);
  }
  [[nodiscard]] PlainState draw_initial(const P& p, const PlainState& z) const override {
    return pad(detail::draw_initial(model_, p, trim(z)));
  }
  [[nodiscard]] PlainState propagate(const PlainState& x, const P& p, Observed<double> previous,
                                     const PlainState& z) const override {
    return pad(detail::propagate(model_, trim(x), p, previous, trim(z)));
  }
  [[nodiscard]] double log_observation(double y, const PlainState& x, const P& p) const override {
    return detail::log_observation(model_, y, trim(x), p);
  }
  [[nodiscard]] double log_look_ahead(double y, const PlainState& x, const P& p,
                                      Observed<double> previous) const override {
    return detail::log_look_ahead(model_, y, trim(x), p, previous);
  }

  [[nodiscard]] Law initial(const P& p) const override {
    return only_if<ScalarModel<M>, Law>([&](auto& m) { return plain(m.initial(p)); });
  }
  [[nodiscard]] Law transition(double x, const P& p, Observed<double> previous) const override {
    return only_if<ScalarModel<M>, Law>(
        [&](auto& m) { return plain(m.transition(x, p, previous)); });
  }
  [[nodiscard]] Law guide(double y, double x, const P& p,
                          Observed<double> previous) const override {
    return only_if<Guided<M>, Law>(
        [&](auto& m) { return plain(m.guide(y, m.transition(x, p, previous), p)); });
  }
  [[nodiscard]] double log_initial_density(double x, const P& p) const override {
    return only_if<ScalarModel<M>>([&](auto& m) { return log_density(m.initial(p), x); });
  }
  [[nodiscard]] double log_noise_density(double u) const override {
    return only_if<ScalarModel<M>>(
        [&](auto& m) { return decltype(m.transition(u, P{}, {}))::log_noise_density(u); });
  }
  [[nodiscard]] double reach(double depth) const override {
    return only_if<ScalarModel<M>>(
        [&](auto& m) { return decltype(m.transition(depth, P{}, {}))::reach(depth); });
  }
  [[nodiscard]] double resolution(const P& p) const override {
    return detail::resolution(model_, p);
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
