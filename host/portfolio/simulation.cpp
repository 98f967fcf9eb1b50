// The next period's risk. The draws are stratified along the direction in which the book loses, and
// crowd towards its end, so few are needed.
#include "host/portfolio/simulation.hpp"

#include <numeric>
#include <random>

#include "host/model/parameter_space.hpp"
#include "host/risk/volatility.hpp"

namespace svpf::detail {
namespace {

using Eigen::MatrixXf;
using Eigen::VectorXf;

constexpr std::size_t kBatches = 16;
constexpr double kMostNumbers = 5e7;  ///< of draws times positions

struct LossDraw {
  double loss;
  double weight;
  const float* parts;
};

/// One correlation, split into the book's direction and the rest.
struct Split {
  VectorXf along;
  MatrixXf rest;  ///< times standard normals

  Split(const Eigen::MatrixXd& correlation, const Eigen::VectorXd& exposure) {
    const Eigen::MatrixXd root = correlation.llt().matrixL();
    const Eigen::VectorXd direction = (root.transpose() * exposure).normalized();
    along = (root * direction).cast<float>();
    rest = root.cast<float>() - along * direction.transpose().cast<float>();
  }
};

struct DrawBatch {
  std::vector<MatrixXf> parts;
  std::vector<LossDraw> draws;

  /// Given its first coordinate, the rest of a t is a t with one more degree of freedom.
  void add(const Positions& positions, const Split& split, const ModeSkew& skew, std::size_t k,
           double weight, Eigen::Index count, std::mt19937_64& random) {
    const StudentTable& student = StudentTable::of(k);
    std::normal_distribution<float> normal;
    std::chi_squared_distribution<> chi_squared(kNus[k] + 1);
    MatrixXf normals(split.along.size(), count);
    std::generate_n(normals.data(), normals.size(), [&] { return normal(random); });
    MatrixXf& own = parts.emplace_back(split.rest * normals);
    Eigen::VectorXd z(own.rows());
    for (Eigen::Index j = 0; j < count; ++j) {
      const double v = (static_cast<double>(j) + std::uniform_real_distribution<>()(random)) /
                       static_cast<double>(count);
      const double first = student.quantile(normal_score(v * v * v));
      const double spread = std::sqrt((kNus[k] + first * first) / chi_squared(random));
      for (Eigen::Index i = 0; i < own.rows(); ++i) {
        z[i] = student.score(first * split.along[i] + spread * own(i, j));
      }
      skew.apply(z);
      double loss = 0;
      for (Eigen::Index i = 0; i < own.rows(); ++i) {
        loss += own(i, j) =
            static_cast<float>(-positions[i].value * positions[i].margin->change(z[i]));
      }
      draws.push_back({loss, weight * 3 * v * v / static_cast<double>(count), &own(0, j)});
    }
  }
};

/// `draws` weigh `mass` in all. It sorts them.
Simulated weighted_tails(std::vector<LossDraw>& draws, double mass,
                         const std::vector<double>& levels, std::size_t positions) {
  std::ranges::stable_sort(draws, std::greater<>(), &LossDraw::loss);
  Simulated found;
  for (const double level : levels) {
    TailRisk& tail = found.tails.emplace_back(TailRisk{level});
    std::vector<double>& parts = found.contributions.emplace_back(positions);
    double left = 1;
    for (auto draw = draws.begin(); draw != draws.end() && left > 0; ++draw) {
      const double share = std::min(draw->weight / mass / (1 - level), left);
      left -= share;
      tail.value_at_risk = draw->loss;
      tail.expected_shortfall += share * draw->loss;
      for (std::size_t i = 0; i < positions; ++i) {
        parts[i] += share * draw->parts[i];
      }
    }
  }
  return found;
}

}  // namespace

double Simulated::set_errors(std::span<const std::vector<TailRisk>> batches) {
  const std::vector<double> weights(batches.size(), 1 / static_cast<double>(batches.size()));
  double largest = 0;
  errors = tails;
  for (std::size_t l = 0; l < tails.size(); ++l) {
    for (const auto field : {&TailRisk::value_at_risk, &TailRisk::expected_shortfall}) {
      const double variance =
          weighted_cumulants(weights, [&](std::size_t b) { return batches[b][l].*field; }).variance;
      errors[l].*field = std::sqrt(variance / static_cast<double>(batches.size() - 1));
      largest = std::fmax(largest, errors[l].*field / std::abs(tails[l].*field));
    }
  }
  return largest;
}

Simulated simulate_next(const Margins& margins, const Positions& positions,
                        const Copula::Law& law) {
  const Settings& settings = margins.settings;
  const std::vector<double>& levels = settings.options.risk.levels;
  Eigen::VectorXd exposure(positions.size());
  std::ranges::transform(positions, exposure.begin(), [](const Position& position) {
    return position.value * (position.margin->change(2) - position.margin->change(-2));
  });
  exposure[0] += exposure.isZero(0) ? 1 : 0;
  std::vector<Split> splits;
  for (const Eigen::MatrixXd& correlation : law.correlations) {
    splits.emplace_back(correlation, exposure);
  }
  for (std::size_t size = 2048;; size *= 4) {
    std::vector<DrawBatch> batches(kBatches);
    std::vector<std::vector<TailRisk>> each(kBatches);
    const auto draw = [&](std::size_t b, const Worker& /*worker*/) {
      std::mt19937_64 random =
          host_generator({settings.options.seed, static_cast<std::uint32_t>(b), Purpose::simulate});
      for (std::size_t f = 0; f < splits.size(); ++f) {
        for (std::size_t k = 0; k < kNus.size(); ++k) {
          const double weight = law.weights[f][k];
          batches[b].add(positions, splits[f], law.skews[f], k, weight,
                         32 + std::lround(weight * static_cast<double>(size)), random);
        }
      }
      each[b] = weighted_tails(batches[b].draws, 1, levels, 0).tails;
    };
    on_workers(kBatches, {BackendKind::cpu, settings.hardware.threads}, draw,
               [&] { margins.poll(); });
    std::vector<LossDraw> all;
    for (const DrawBatch& batch : batches) {
      all.insert(all.end(), batch.draws.begin(), batch.draws.end());
    }
    Simulated found = weighted_tails(all, kBatches, levels, positions.size());
    if (found.set_errors(each) < 0.005 || size > 100'000 ||
        4 * static_cast<double>(all.size() * positions.size()) > kMostNumbers) {
      return found;
    }
  }
}

}  // namespace svpf::detail
