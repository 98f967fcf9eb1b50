#include "host/model/integrated_law.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "svpf/math.hpp"

namespace svpf::detail {
namespace {

constexpr double kReach = 25;  ///< in u: some 4e10 scales
constexpr int kMaxDepth = 18;
constexpr double kSameTotal = 1e-3;

}  // namespace

IntegratedLaw::Panel IntegratedLaw::Panel::first_part(double share) const {
  const auto at = [this](double s) {
    return values[0] * (1 - s) * (1 - 2 * s) + 4 * values[1] * s * (1 - s) +
           values[2] * s * (2 * s - 1);
  };
  return {begin, share * width, {values[0], at(share / 2), at(share)}};
}

double IntegratedLaw::Panel::moment(int power) const {
  const auto term = [&](int k) {
    return power == 0 ? values[k] : values[k] * std::pow(std::sinh(begin + k * width / 2), power);
  };
  return width / 6 * (term(0) + 4 * term(1) + term(2));
}

IntegratedLaw::IntegratedLaw(const Density& density, std::span<const Guess> guesses,
                             double tolerance) {
  std::vector<double> totals;
  for (const Guess& guess : guesses) {
    guess_ = guess;
    integrate(density, tolerance);
    if (std::abs(total_ - 1) < kSameTotal) {
      return;
    }
    totals.push_back(total_);
  }
  if (std::count_if(totals.begin(), totals.end(),
                    [&](double total) { return std::abs(total / total_ - 1) < kSameTotal; }) < 2) {
    throw InputError(fmt::format(
        "the model's log_observation could not be integrated over y (the totals were {:.4g}), so "
        "its law is not known; give the model `noise` or `draw_observation`",
        fmt::join(totals, ", ")));
  }
}

void IntegratedLaw::integrate(const Density& density, double tolerance) {
  const Density in_u = [&](double u) {
    const double e = std::exp(u);
    const double value =
        density(guess_.centre + guess_.scale * (e - 1 / e) / 2) * guess_.scale * (e + 1 / e) / 2;
    return std::isnan(value) ? 0 : value;
  };
  std::vector<Panel> coarse;
  double rough = 0;
  for (Panel panel{-kReach, 0, {0, 0, in_u(-kReach)}}; panel.begin + panel.width < kReach;) {
    const double begin = panel.begin + panel.width;
    const double width = begin >= -5 && begin < 5 ? 0.5 : 4;
    panel = {begin, width, {panel.values[2], in_u(begin + width / 2), in_u(begin + width)}};
    coarse.push_back(panel);
    rough += panel.moment(0);
  }
  panels_.clear();
  for (const Panel& panel : coarse) {
    refine(in_u, panel, tolerance * rough, std::isfinite(rough) && rough > 0 ? kMaxDepth : 0);
  }
  total_ = moment(0, panels_.size());
}

void IntegratedLaw::refine(const Density& in_u, const Panel& panel, double tolerance, int depth) {
  const auto& [begin, width, values] = panel;
  const Panel left{begin, width / 2, {values[0], in_u(begin + width / 4), values[1]}};
  const Panel right{
      begin + width / 2, width / 2, {values[1], in_u(begin + 0.75 * width), values[2]}};
  // The variance feels a far panel's error by the square of its distance. Rounding bounds what can
  // be asked of a panel that holds mass there.
  const double mass = left.moment(0) + right.moment(0);
  const double allowed = std::max(tolerance / square(std::cosh(begin + width / 2)), 1e-7 * mass);
  for (const Panel& half : {left, right}) {
    if (depth > 0 && std::abs(mass - panel.moment(0)) > allowed) {
      refine(in_u, half, tolerance, depth - 1);
    } else {
      panels_.push_back(half);
    }
  }
}

double IntegratedLaw::moment(int power, std::size_t panels) const {
  double sum = 0;
  for (const Panel& panel : std::span(panels_).first(panels)) {
    sum += panel.moment(power);
  }
  return sum;
}

std::pair<std::size_t, IntegratedLaw::Panel> IntegratedLaw::locate(double probability) const {
  double rest = probability * total_;
  std::size_t k = 0;
  for (; k + 1 < panels_.size() && panels_[k].moment(0) <= rest; ++k) {
    rest -= panels_[k].moment(0);
  }
  double share = 0;
  for (int halvings = 1; halvings <= 30; ++halvings) {
    const double step = std::ldexp(1.0, -halvings);
    share += panels_[k].first_part(share + step).moment(0) <= rest ? step : 0;
  }
  return {k, panels_[k].first_part(share)};
}

double IntegratedLaw::mean() const {
  return guess_.centre + guess_.scale * moment(1, panels_.size()) / total_;
}

double IntegratedLaw::probability_below(double y) const {
  const double u = std::asinh((y - guess_.centre) / guess_.scale);
  double sum = 0;
  for (const Panel& panel : panels_) {
    sum += panel.first_part(std::clamp((u - panel.begin) / panel.width, 0.0, 1.0)).moment(0);
  }
  return sum / total_;
}

double IntegratedLaw::variance() const {
  const double mean = moment(1, panels_.size()) / total_;
  return square(guess_.scale) * (moment(2, panels_.size()) / total_ - mean * mean);
}

double IntegratedLaw::quantile(double probability) const {
  const Panel part = locate(probability).second;
  return guess_.centre + guess_.scale * std::sinh(part.begin + part.width);
}

TailRisk IntegratedLaw::tail(double level) const {
  const auto [k, part] = locate(1 - level);
  const double below = (moment(1, k) + part.moment(1)) / (total_ * (1 - level));
  return {level, -quantile(1 - level), -(guess_.centre + guess_.scale * below)};
}

}  // namespace svpf::detail
