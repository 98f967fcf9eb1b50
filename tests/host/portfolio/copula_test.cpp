// The copula alone, on normal scores whose true density is known.
#include "host/portfolio/copula.hpp"

#include <gtest/gtest.h>

#include <random>

#include "host/portfolio/verdicts.hpp"
#include "svpf/filter.hpp"

namespace svpf::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

VectorXd pits_of(const VectorXd& z) {
  return z.unaryExpr([](double each) { return std::erfc(-each / std::sqrt(2.0)) / 2; });
}

struct NormalMarket {
  MatrixXd correlation;
  Eigen::LLT<MatrixXd> root{correlation};
  std::mt19937_64 random{1};

  /// A market factor, and ten sectors.
  static MatrixXd sectors(int size) {
    return MatrixXd::NullaryExpr(size, size, [](Eigen::Index i, Eigen::Index j) {
      return i == j ? 1 : i % 10 == j % 10 ? 0.45 : 0.3;
    });
  }
  VectorXd draw() {
    std::normal_distribution<> normal;
    const VectorXd white =
        VectorXd::NullaryExpr(correlation.rows(), [&] { return normal(random); });
    return root.matrixL() * white;
  }
  [[nodiscard]] double log_copula(const VectorXd& z) const {
    return (z.squaredNorm() - z.dot(root.solve(z))) / 2 -
           root.matrixLLT().diagonal().array().log().sum();
  }

  /// The copula's score over the last 250 days, as a share of the truth's.
  double share_of_truth(int days) {
    detail::Copula copula(correlation.rows(), 2);
    double learned = 0;
    double truth = 0;
    for (int t = 0; t < days; ++t) {
      const VectorXd z = draw();
      const double score = copula.step(pits_of(z), z).score;
      learned += t < days - 250 ? 0 : score;
      truth += t < days - 250 ? 0 : log_copula(z);
    }
    return learned / truth;
  }
};

TEST(Copula, NearlyMatchesTheTrueScoreWithAFullTargetAndWithFactors) {
  EXPECT_NEAR(NormalMarket{NormalMarket::sectors(12)}.share_of_truth(1500), 0.93, 0.07);
  EXPECT_NEAR(NormalMarket{NormalMarket::sectors(120)}.share_of_truth(700), 0.93, 0.07);
}

TEST(Copula, ItsDensityIntegratesToOne) {
  NormalMarket market{NormalMarket::sectors(2)};
  detail::Copula copula(2, 1);
  for (int t = 0; t < 100; ++t) {
    const VectorXd z = market.draw();
    copula.step(pits_of(z), z);
  }
  double mass = 0;
  for (int i = -20; i <= 20; ++i) {
    for (int j = -20; j <= 20; ++j) {
      const VectorXd z = Eigen::Vector2d(i, j) / 4;
      mass += std::exp(detail::Copula(copula).step(pits_of(z), z).score - z.squaredNorm() / 2);
    }
  }
  EXPECT_NEAR(mass / 16 / (2 * std::numbers::pi), 1, 1e-3);
}

TEST(Copula, NeitherMissingPitsNorALateListingPullACorrelationToZero) {
  NormalMarket market{MatrixXd::Constant(4, 4, 0.6) + 0.4 * MatrixXd::Identity(4, 4)};
  detail::Copula copula(4, 1);
  for (int t = 0; t < 1500; ++t) {
    VectorXd z = market.draw();
    z[0] = t % 2 == 0 ? kMissing : z[0];
    z[3] = t < 1498 ? kMissing : z[3];
    copula.step(pits_of(z), z);
  }
  EXPECT_NEAR(copula.law().mean()(0, 1), 0.6, 0.15);
  EXPECT_NEAR(copula.law().mean()(3, 1), 0.6, 0.15);
}

TEST(TrafficLight, HasTheZonesOfBaselsTable) {
  EXPECT_EQ(detail::traffic_light(4, 250), "green");
  EXPECT_EQ(detail::traffic_light(5, 250), "yellow");
  EXPECT_EQ(detail::traffic_light(9, 250), "yellow");
  EXPECT_EQ(detail::traffic_light(10, 250), "red");
}

}  // namespace
}  // namespace svpf::test
