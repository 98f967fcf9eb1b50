#include "host/portfolio/quantiles.hpp"

#include <utility>

#include "host/model/skewed_t.hpp"
#include "host/risk/volatility.hpp"

namespace svpf::detail {

Quantiles::Quantiles(const std::function<double(double)>& probability_below, double centre,
                     double scale, double step) {
  constexpr double kFarthest = 10;
  const auto score = [&](double u) {
    return normal_score(probability_below(centre + scale * std::sinh(u)));
  };
  for (const double side : {-1.0, 1.0}) {
    // Each side is filled from the law's centre, which need not be its median.
    double u = 0;
    double z = score(0);
    double next = score(side * step);
    for (std::size_t count = 0; count <= kSteps; ++count) {
      const std::size_t k = side > 0 ? count : kSteps - count;
      const double wanted = kReach * (2.0 * static_cast<double>(k) / kSteps - 1);
      while (side * (wanted - next) > 0 && std::abs(u) < kFarthest) {
        u += side * step;
        z = std::exchange(next, score(u + side * step));
      }
      if (side * (wanted - z) >= 0) {
        const double share = next == z ? 0 : std::min((wanted - z) / (next - z), 1.0);
        values_[k] = centre + scale * std::sinh(u + side * step * share);
      }
    }
  }
}

Quantiles Quantiles::through(const std::function<double(double)>& function) const {
  Quantiles other;
  std::ranges::transform(values_, other.values_.begin(), function);
  return other;
}

StudentTable::StudentTable(double nu) {
  const SkewedT law({.nu = nu});
  const auto below = [&](double t) { return law.below(t * std::sqrt(1 - 2 / nu)).probability; };
  quantiles_ = {below, 0, 1, 0.01};
  for (std::size_t k = 0; k <= kSteps; ++k) {
    const double share = std::min(static_cast<double>(k) / kSteps, 1 - 1e-6);
    scores_.push_back(-normal_score(below(-4 * share / (1 - share))));
  }
}

const StudentTable& StudentTable::of(std::size_t k) {
  static const std::array kTables{StudentTable(kNus[0]), StudentTable(kNus[1]),
                                  StudentTable(kNus[2]), StudentTable(kNus[3])};
  return kTables.at(k);
}

}  // namespace svpf::detail
