#pragma once

#include "svpf/model.hpp"

namespace example {

/// A log spot price that is the sum of two Ornstein-Uhlenbeck factors, seen each day through three
/// futures. The slow factor reverts to a level. The fast one reverts to zero, and may also jump,
/// which makes a spike. For delivery tau days ahead
///
///     log F = level + phi^tau (slow - level) + phi_fast^tau fast
///
/// where the market's risk premium is taken to cancel the convexity. A future for a period is the
/// mean of F over its dates.
struct Electricity {
  static constexpr const char* name = "electricity";
  static constexpr int kFutures = 3;
  static constexpr svpf::Takes takes{.observations = kFutures};
  static constexpr int states = 3;
  enum Coordinate { slow, fast, spiked };  ///< the last is 1 on the day of a jump, and otherwise 0

  enum Index { level, phi, sigma, phi_fast, sigma_fast, jump };
  // A fit starts at these priors' centres.
  static constexpr std::array parameters{
      svpf::Parameter{"level", svpf::Range::real, {3.8, 1}},
      svpf::Parameter{"phi", svpf::Range::probability, {60, 2}},
      svpf::Parameter{"sigma", svpf::Range::scale, {2, 0.003}},
      svpf::Parameter{"phi_fast", svpf::Range::probability, {6, 3}},
      svpf::Parameter{"sigma_fast", svpf::Range::scale, {2, 0.03}},
      svpf::Parameter{"jump", svpf::Range::real, {0.3, 1}}};

  static constexpr float kNoise = 0.04F;  ///< the sd of a quote's log

  std::array<float, kFutures> ahead{1, 7, 30};    ///< the days until delivery begins
  std::array<float, kFutures> spacing{0, 2, 10};  ///< between its dates
  int dates = 4;
  float threshold = 1.88F;  ///< a normal draw above it is a jump, so that 3% of days have one

  template <class Real>
  using State = std::array<Real, states>;
  template <class Real>
  using P = svpf::Values<Real>;
  template <class Real>
  using Laws = std::array<svpf::Normal<Real>, 2>;

  template <class Real>
  SVPF_HD State<Real> initial(const P<Real>& p, const State<Real>& z) const {
    const Laws<Real> laws = start(p);
    return {svpf::draw(laws[slow], z[0]), svpf::draw(laws[fast], z[1]), 0.0F};
  }

  template <class Real>
  SVPF_HD State<Real> propagate(const State<Real>& x, const P<Real>& p,
                                const State<Real>& z) const {
    const Real jumps = svpf::select(z[2] > threshold, Real(1.0F), Real(0.0F));
    const Laws<Real> laws = move(x, p, jumps);
    return {svpf::draw(laws[slow], z[0]), svpf::draw(laws[fast], z[1]), jumps};
  }

  template <class Real>
  SVPF_HD Real log_observation(const std::array<svpf::Observed<Real>, kFutures>& y,
                               const State<Real>& x, const P<Real>& p) const {
    Real sum = 0.0F;
    SVPF_UNROLL
    for (int k = 0; k < kFutures; ++k) {
      if (y[k].seen) {
        sum = sum + svpf::log_density(svpf::Normal<Real>{log_price(k, x, p), +kNoise}, y[k].y);
      }
    }
    return sum;
  }

  std::array<double, kFutures> draw_observation(const State<double>& x, const P<double>& p,
                                                svpf::Random& random) const {
    std::array<double, kFutures> y{};
    for (int k = 0; k < kFutures; ++k) {
      y[k] = log_price(k, x, p) + kNoise * random.normal();
    }
    return y;
  }

  template <class Real>
  SVPF_HD Real log_initial(const State<Real>& x, const P<Real>& p) const {
    return log_density(start(p), x);
  }

  /// The chance of a jump is no parameter, so it is left out.
  template <class Real>
  SVPF_HD Real log_transition(const State<Real>& next, const State<Real>& x,
                              const P<Real>& p) const {
    return log_density(move(x, p, next[spiked]), next);
  }

 private:
  /// The stationary law, but for the jumps.
  template <class Real>
  static SVPF_HD Laws<Real> start(const P<Real>& p) {
    return {{{p[level], p[sigma] / sqrt(p.one_minus_square(phi))},
             {0.0F, p[sigma_fast] / sqrt(p.one_minus_square(phi_fast))}}};
  }

  template <class Real>
  static SVPF_HD Laws<Real> move(const State<Real>& x, const P<Real>& p, Real jumps) {
    return {{{x[slow] + p.one_minus(phi) * (p[level] - x[slow]), p[sigma]},
             {p[phi_fast] * x[fast] + jumps * p[jump], p[sigma_fast]}}};
  }

  template <class Real>
  static SVPF_HD Real log_density(const Laws<Real>& laws, const State<Real>& x) {
    return svpf::log_density(laws[slow], x[slow]) + svpf::log_density(laws[fast], x[fast]);
  }

  template <class Real>
  SVPF_HD Real log_price(int future, const State<Real>& x, const P<Real>& p) const {
    Real sum = 0.0F;
    for (int date = 0; date < dates; ++date) {
      const float tau = ahead[future] + static_cast<float>(date) * spacing[future];
      sum = sum + exp(exp(tau * log(p[phi])) * (x[slow] - p[level]) +
                      exp(tau * log(p[phi_fast])) * x[fast]);
    }
    return p[level] + log(sum / static_cast<float>(dates));
  }
};

}  // namespace example
