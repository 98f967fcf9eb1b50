// One path of the future, or a SIMD batch of them. The model's own functions take it on.
#pragma once

#include "kernels/numbers/lanes.hpp"
#include "kernels/paths/future_work.hpp"
#include "svpf/detail/student.hpp"

namespace svpf::detail {

/// Stores a period's eps, which is Hansen's skewed t, and any measure that goes with it.
template <class Real>
SVPF_HD void draw_return(const DrawWork& work, std::uint32_t path, int period,
                         const std::array<Real, Shocks::draws>& z) {
  using L = Lanes<Real>;
  const auto of = [&](int column) { return L::load(work.origin(path, column)); };
  Real eps = abs(z[Shocks::size]);
  if (work.given != nullptr) {
    eps = L::load(work.given + static_cast<std::size_t>(period - 1) * work.paths + path);
  } else {
    if (work.heavy_tails) {
      eps = eps * student_factor(z[Shocks::size], z[Shocks::radius], of(Origin::nu));
    }
    const auto falls = z[Shocks::side] < of(Origin::left_below);
    eps = eps * select(falls, of(Origin::left), of(Origin::right)) - of(Origin::offset);
  }
  L::store(work.shocks.at(path, period, Shocks::eps), eps);
  if (work.measures.present) {
    const Real kappa = of(Origin::kappa);
    L::store(work.shocks.at(path, period, work.shocks.measure()),
             kappa * work.measures.draw(abs(eps) / kappa, z[Shocks::measure]));
  }
}

/// The paths of one origin, which share its constants.
template <class M, class Real>
class FuturePaths {
  using L = Lanes<Real>;
  using X = State<M, Real>;
  static constexpr int kNext = Walkers::states + kStates<M>;

 public:
  SVPF_HD FuturePaths(const M& model, const WalkWork& work, std::uint32_t origin)
      : work_(work),
        law_(model, [&](int column) { return L::load(work.origin(origin, column)); }) {}

  SVPF_HD void advance(std::uint32_t path) const {
    if (work_.periods == 0) {
      depart(path);
    } else if constexpr (ForecastsByDraws<M>) {
      walk_by_law(path);
    } else {
      walk(path);
    }
  }

 private:
  /// Takes a path from the cloud's last step to the first period.
  SVPF_HD void depart(std::uint32_t path) const {
    const Departure& from = work_.departure;
    X x;
    SVPF_UNROLL
    for (int k = 0; k < kStates<M>; ++k) {
      x[k] = from.shift[k] + from.factor[k] * L::load(work_.origin(path, Origin::states + k));
    }
    store(path, kNext,
          law_.next(x, from.last,
                    load<kNormals<M>>(work_.shocks.at(path, 0, Shocks::normals), kTile)));
    L::store(work_.walker(path, Walkers::sum), Real(0.0F));
    L::store(work_.walker(path, Walkers::variance), Real(0.0F));
    if constexpr (ForecastsByDraws<M>) {
      L::store(work_.walker(path, kNext + kStates<M>), Real(from.last.y[0]));
    }
  }

  SVPF_HD void walk(std::uint32_t path) const {
    const ShockTable& table = work_.shocks;
    const bool measured = TakesMeasure<M> && table.measured;
    const Real mean = L::load(work_.origin(path, Origin::mean));
    X x = load(work_.walker(path, kNext), work_.paths);
    Real sum = L::load(work_.walker(path, Walkers::sum));
    Real variance = L::load(work_.walker(path, Walkers::variance));
    const float* row = table.at(path, work_.first_period, 0);
    const std::uint32_t next_path = path + work_.origin_count;
    const std::ptrdiff_t onward =
        table.at(next_path < work_.paths ? next_path : path, work_.first_period, 0) - row;
    for (int t = 0; t < work_.periods; ++t, row += table.columns() * kTile) {
      for (int column = 0; column < table.columns(); ++column) {
        L::prefetch(row + onward + column * kTile);  // The table outgrows a processor's caches.
      }
      // A model that standardises the return works out this exponential too, and then shares it.
      const Real volatility = 1.0F / exp(-0.5F * x[0]);
      const SimulatedDatum<Real> now{
          mean + volatility * L::load(row + Shocks::eps * kTile),
          measured ? volatility * L::load(row + table.measure() * kTile) : Real(0.0F), measured};
      sum = sum + work_.scales[t] * now.y;
      variance = variance + square(work_.scales[t] * volatility);
      if (t + 1 == work_.periods) {
        L::store(work_.walker(path, Walkers::y), work_.scales[t] * now.y);
        store(path, Walkers::states, x);
      }
      x = law_.next(x, now, load<kNormals<M>>(row + Shocks::normals * kTile, kTile));
    }
    store(path, kNext, x);
    L::store(work_.walker(path, Walkers::sum), sum);
    L::store(work_.walker(path, Walkers::variance), variance);
  }

  /// The same where the observation is drawn from its law, which may depend on the one before.
  SVPF_HD void walk_by_law(std::uint32_t path) const {
    X x = load(work_.walker(path, kNext), work_.paths);
    Real sum = L::load(work_.walker(path, Walkers::sum));
    SimulatedDatum<Real> last{L::load(work_.walker(path, kNext + kStates<M>)), 0.0F, false};
    for (int t = 0; t < work_.periods; ++t) {
      const int period = work_.first_period + t;
      const float* const row = work_.shocks.at(path, period, 0);
      auto z = load<kReadingNormals<M>>(row + (Shocks::normals + kNormals<M> - 1) * kTile, kTile);
      z[0] = L::load(row + Shocks::eps * kTile);
      last.seen = period > 1 || work_.departure.last.any();
      const auto law = law_.observation(x, last);
      last = {law.draw(z.data()), 0.0F, false};
      sum = sum + work_.scales[t] * last.y;
      if (t + 1 == work_.periods) {
        L::store(work_.walker(path, Walkers::y), work_.scales[t] * last.y);
        L::store(work_.walker(path, Walkers::variance), law.moments().variance);
        store(path, Walkers::states, x);
      }
      x = law_.next(x, last, load<kNormals<M>>(row + Shocks::normals * kTile, kTile));
    }
    store(path, kNext, x);
    L::store(work_.walker(path, kNext + kStates<M>), last.y);
    L::store(work_.walker(path, Walkers::sum), sum);
  }

  template <int count = kStates<M>>
  static SVPF_HD std::array<Real, count> load(const float* first, std::size_t stride) {
    std::array<Real, count> numbers;
    SVPF_UNROLL
    for (int k = 0; k < count; ++k) {
      numbers[k] = L::load(first + k * stride);
    }
    return numbers;
  }

  SVPF_HD void store(std::uint32_t path, int first, const X& x) const {
    SVPF_UNROLL
    for (int k = 0; k < kStates<M>; ++k) {
      L::store(work_.walker(path, first + k), x[k]);
    }
  }

  const WalkWork& work_;
  OriginLaw<M, Real> law_;
};

}  // namespace svpf::detail
