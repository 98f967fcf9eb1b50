#include "host/risk/drawn_law.hpp"

#include <algorithm>
#include <cmath>

namespace svpf::detail {

void DrawnLaw::add(double weight, std::span<const PlainPart> parts, laws::Spread<double> moments) {
  const auto sound = [](const PlainPart& part) {
    return part.chance == 0 || (part.chance > 0 && LawTails::exists(part.law));
  };
  if (!(weight > 0) || !std::ranges::all_of(parts, sound)) {
    return;
  }
  for (const PlainPart& part : parts) {
    if (part.chance > 0) {
      const LawTails law(part.law, parts_.empty() ? nullptr : &parts_.back().law);
      discrete_ = discrete_ || law.discrete();
      parts_.push_back({weight * part.chance, law});
    }
  }
  const double distance = moments.mean - mean_;
  total_ += weight;
  mean_ += distance * weight / total_;
  between_ += weight * distance * (moments.mean - mean_);
  within_ += weight * moments.variance;
}

SkewedT::Below DrawnLaw::below(double y) const {
  SkewedT::Below sum;
  for (const auto& [weight, law] : parts_) {
    const SkewedT::Below one = law.below(y);
    sum.probability += weight * one.probability;
    sum.density += weight * one.density;
    sum.partial_mean += weight * one.partial_mean;
  }
  return {sum.probability / total_, sum.density / total_, sum.partial_mean / total_};
}

/// Newton's method on the log of the probability, which bisects wherever that would leave the
/// bracket. The law need have neither a density nor a variance.
TailRisk DrawnLaw::tail(double level, double guess) const {
  const double wanted = 1 - level;
  const double scale = std::isfinite(variance()) ? std::sqrt(variance()) + 1e-300 : 1;
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  double y = std::isfinite(guess) ? guess : 0;
  for (int round = 0; round < 200; ++round) {
    const SkewedT::Below found = below(y);
    const double excess = std::log(found.probability / wanted);
    const double next = y - excess * found.probability / found.density;
    if (std::abs(excess) < 0.03 && found.density > 0 && !discrete_) {
      const double between = (wanted - found.probability) * (y + next) / 2;
      return {level, -next, -(found.partial_mean + between) / wanted};
    }
    (excess < 0 ? low : high) = y;
    if (high - low < 1e-9 * scale) {
      break;
    }
    const double reach = std::ldexp(scale, round);
    y = next > low && next < high && std::abs(next - y) < reach && !discrete_ ? next
        : std::isinf(high - low) ? y - std::copysign(reach, excess)
                                 : (low + high) / 2;
  }
  const double root = std::round(high) >= low && std::round(high) <= high ? std::round(high) : high;
  const SkewedT::Below found = below(low);
  return {level, -root, -(found.partial_mean + (wanted - found.probability) * root) / wanted};
}

Forecast DrawnLaw::forecast(const std::vector<double>& levels, const Forecast* earlier) const {
  Forecast forecast{variance(), {}};
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const double sds = earlier != nullptr
                           ? earlier->tails.at(k).value_at_risk / std::sqrt(earlier->variance)
                           : NAN;
    const double guess = sds > 1 && sds < 10
                             ? -sds * std::sqrt(variance())
                             : mean_ - normal_score(levels[k]) * std::sqrt(variance());
    forecast.tails.push_back(parts_.empty() ? TailRisk{levels[k], NAN, NAN}
                                            : tail(levels[k], guess));
  }
  return forecast;
}

double DrawnLaw::pit(double y) const {
  return std::clamp(below(y).probability, 0.0, 1.0);
}

double DrawnLaw::spread_pit(double y, double u) const {
  return discrete_ ? std::lerp(pit(std::nextafter(y, -HUGE_VAL)), pit(y), u) : pit(y);
}

double DrawnLaw::standardised(double y) const {
  return (y - mean_) / std::sqrt(variance());
}

}  // namespace svpf::detail
