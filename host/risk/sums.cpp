#include "host/risk/sums.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace svpf::detail {
namespace {

/// Without a branch for each value, which would be several times as slow.
std::vector<float> up_to(std::span<const float> values, float bound) {
  std::vector<float> kept;
  std::array<float, 1024> some{};
  for (std::size_t first = 0; first < values.size(); first += some.size()) {
    float* end = some.data();
    for (const float value : values.subspan(first, std::min(some.size(), values.size() - first))) {
      *end = value;
      end += value <= bound ? 1 : 0;
    }
    kept.insert(kept.end(), some.data(), end);
  }
  return kept;
}

/// Of values that are not negative, each cut down to `factor` times their 99.9% point.
double mean_capped_at(std::span<const float> values, float factor) {
  // Each block's highest value shows a bound that enough of the values pass.
  const std::size_t beyond = (values.size() + 500) / 1000;
  const auto all = Eigen::ArrayXf::Map(values.data(), std::ssize(values));
  const auto length = static_cast<Eigen::Index>(values.size() / (4 * beyond + 1));
  const double mean = mean_of(values);
  if (beyond == 0 || std::isnan(mean)) {
    return mean;
  }
  std::vector<float> high;
  for (Eigen::Index first = 0; first + length <= all.size(); first += length) {
    high.push_back(all.segment(first, length).maxCoeff());
  }
  const auto edge = [&] {
    const auto at = high.begin() + static_cast<std::ptrdiff_t>(beyond);
    std::nth_element(high.begin(), at, high.end(), std::greater<>());
    return *at;
  };
  const float bound = edge();
  high.clear();
  std::ranges::copy_if(values, std::back_inserter(high), [&](float each) { return each >= bound; });
  const float cap = factor * edge();
  double sum = 0;
  for (Eigen::Index first = 0; first < all.size(); first += length) {
    sum += all.segment(first, std::min(length, all.size() - first)).min(cap).sum();
  }
  return sum / static_cast<double>(values.size());
}

}  // namespace

std::vector<TailRisk> tails_of(std::span<const float> sums, const std::vector<double>& levels,
                               double unit) {
  // The first few sums show a bound below which the widest tail is all but sure to lie.
  const double widest = 1 - std::ranges::min(levels);
  const auto size = static_cast<double>(sums.size());
  std::vector<float> low(sums.begin(), sums.begin() + std::ssize(sums) / 32);
  const double expected = widest * static_cast<double>(low.size());
  const auto rank = static_cast<std::ptrdiff_t>(expected + 4 * std::sqrt(expected) + 4);
  float bound = kInfinity;
  if (rank < std::ssize(low)) {
    std::nth_element(low.begin(), low.begin() + rank, low.end());
    bound = low[rank];
  }
  low = up_to(sums, bound);
  if (static_cast<double>(low.size()) < widest * size + 2) {
    low.assign(sums.begin(), sums.end());
  }
  std::vector<TailRisk> tails;
  for (const double level : levels) {
    const auto count = std::max<std::ptrdiff_t>(std::lround((1 - level) * size), 1);
    const auto edge = low.begin() + count;
    std::nth_element(low.begin(), edge, low.end());
    tails.push_back({level, -unit * *edge,
                     -unit * std::accumulate(low.begin(), edge, 0.0) / static_cast<double>(count)});
  }
  return tails;
}

CredibleInterval central_band(std::span<const float> values, double share) {
  std::vector<float> negated(values.size());
  std::ranges::transform(values, negated.begin(), std::negate<>());
  return {-tails_of(values, {(1 + share) / 2}, 1)[0].value_at_risk,
          tails_of(negated, {(1 + share) / 2}, 1)[0].value_at_risk};
}

double mean_of(std::span<const float> values) {
  std::array<double, 8> sums{};  // several, so that the additions need not wait for each other
  for (std::size_t i = 0; i + sums.size() <= values.size(); i += sums.size()) {
    for (std::size_t k = 0; k < sums.size(); ++k) {
      sums[k] += values[i + k];
    }
  }
  const auto rest = values.last(values.size() % sums.size());
  return std::accumulate(rest.begin(), rest.end(), std::reduce(sums.begin(), sums.end())) /
         static_cast<double>(values.size());
}

double capped_mean_of(std::span<const float> values) {
  return mean_capped_at(values, 1);
}

double variance_of(std::span<const float> values) {
  const auto mean = static_cast<float>(mean_of(values));
  std::vector<float> squares(values.size());
  std::ranges::transform(values, squares.begin(),
                         [&](float value) { return square(value - mean); });
  return mean_capped_at(squares, 10);
}

void MeasureSums::add(double shock, double measure) {
  constexpr double kKeep = 0.999;
  absent = measure > 0 ? 0 : absent + 1;
  const double u = MeasureLaw::excess(std::abs(shock));
  const double v = MeasureLaw::excess(measure);
  const std::array terms{1.0, u, v, u * u, u * v, v * v};
  for (std::size_t k = 0; k < sums.size() && measure > 0; ++k) {
    sums[k] = kKeep * sums[k] + terms[k];
  }
}

MeasureLaw MeasureSums::law() const {
  const auto [count, u, v, uu, uv, vv] = sums;
  if (count < 10 || absent > 20 || !(uu - u * u / count > 0)) {
    return {};
  }
  const double covariance = uv - u * v / count;
  const double slope = covariance / (uu - u * u / count);
  const double rest = std::max(vv - v * v / count - slope * covariance, 0.0);
  return {true, static_cast<float>((v - slope * u) / count), static_cast<float>(slope),
          static_cast<float>(std::sqrt(rest / count))};
}

void SumRecord::add(double y, const Forecast& forecast, std::size_t periods, double lead_lag) {
  if (std::isnan(y)) {
    open.clear();
  }
  for (Open& each : open) {
    each.sum += y;
    each.squares += y * y;
  }
  if (open.size() >= periods) {
    const auto& [made, sum, squares, factor] = open.front();
    if (squares > 0) {
      breaches.resize(made.tails.size() * periods);
      for (std::size_t k = 0; k < made.tails.size(); ++k) {
        breaches[k * periods + closed % periods] += sum < -made.tails[k].value_at_risk ? 1 : 0;
      }
      ++closed;
      const double share = squares * factor / made.variance;
      ratio += share;
      loss += share - std::log(share) - 1;
      squared_sums += sum * sum;
      variances += made.variance;
    }
    open.erase(open.begin());
  }
  open.push_back({forecast, 0, 0, lead_lag});
}

std::vector<AheadTest> SumRecord::tests(int periods, const std::vector<double>& levels) const {
  std::vector<AheadTest> all;
  const auto count = static_cast<double>(closed);
  const auto sets = static_cast<std::uint64_t>(periods);
  for (std::size_t k = 0;
       k < levels.size() && closed > 0 && breaches.size() == levels.size() * sets; ++k) {
    AheadTest& test = all.emplace_back(
        AheadTest{periods, levels[k], closed, 0, count * (1 - levels[k]), 1, loss / count,
                  ratio / count, variances > 0 ? squared_sums / variances : kMissing});
    for (std::uint64_t set = 0; set < std::min(sets, closed); ++set) {
      const Breaches apart{(closed - set + sets - 1) / sets, breaches[k * sets + set]};
      test.breaches += apart.count;
      test.coverage_p = std::min(test.coverage_p, periods * apart.test(levels[k]).kupiec_p);
    }
  }
  return all;
}

}  // namespace svpf::detail
