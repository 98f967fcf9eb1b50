#include "host/portfolio/shock.hpp"

#include <random>
#include <set>

#include "host/model/parameter_space.hpp"
#include "host/risk/sums.hpp"
#include "host/risk/volatility.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The laws' tables are too coarse beyond this score, whose chance is 3e-7.
constexpr double kFarthest = 5;

/// The normal score at which a series makes that change, or the nearest.
double score_of(const Margin& margin, double change) {
  double z = 0;
  for (int k = 1; k <= 40; ++k) {
    z += std::ldexp(kFarthest, -k) * (margin.change(z) < change ? 1 : -1);
  }
  return z;
}

/// Given some coordinates of a t, the rest are a t with as many more degrees of freedom.
struct Conditional {
  std::size_t k;  ///< among `kNus`
  VectorXd centre;
  double squares;  ///< nu plus the distance of the given ones
  const Eigen::MatrixXf* root;
};

class ShockDraws {
 public:
  ShockDraws(const Copula::Law& law, const std::vector<Index>& fixed,
             const std::vector<Index>& free, const VectorXd& scores)
      : given_(static_cast<double>(fixed.size())) {
    for (std::size_t f = 0; f < roots_.size(); ++f) {
      const MatrixXd& all = law.correlations[f];
      const Eigen::LLT<MatrixXd> own(all(fixed, fixed));
      const MatrixXd between = all(fixed, free);
      const MatrixXd slopes = own.solve(between).transpose();
      roots_[f] =
          MatrixXd((MatrixXd(all(free, free)) - slopes * between).llt().matrixL()).cast<float>();
      for (std::size_t k = 0; k < kNus.size(); ++k) {
        const VectorXd x =
            scores.unaryExpr([k](double z) { return StudentTable::of(k).quantile(z); });
        const double distance = x.dot(own.solve(x));
        double weight = std::log(law.weights[f][k]) + log_t(distance, given_, kNus[k]) -
                        own.matrixLLT().diagonal().array().log().sum();
        for (const double each : x) {
          weight -= log_t(each * each, 1, kNus[k]);
        }
        weights_.push_back(weight);
        parts_.push_back({k, slopes * x, kNus[k] + distance, &roots_[f]});
      }
    }
    weights_ = normalised(weights_);
  }

  /// Gives `take` the free series' scores, in about so many pairs of opposite draws.
  void draw(double pairs, const Margins& margins,
            const std::function<void(const VectorXd&)>& take) const {
    std::mt19937_64 random = host_generator({margins.settings.options.seed, 0, Purpose::forecast});
    std::normal_distribution<float> normal;
    for (std::size_t c = 0; c < parts_.size(); ++c) {
      margins.poll();
      const Conditional& part = parts_[c];
      const StudentTable& student = StudentTable::of(part.k);
      std::chi_squared_distribution<> chi_squared(kNus[part.k] + given_);
      Eigen::MatrixXf normals(part.centre.size(), std::lround(weights_[c] * pairs));
      std::generate_n(normals.data(), normals.size(), [&] { return normal(random); });
      normals = *part.root * normals;
      for (Index j = 0; j < normals.cols(); ++j) {
        const double spread = std::sqrt(part.squares / chi_squared(random));
        for (const double side : {spread, -spread}) {
          take((part.centre + side * normals.col(j).cast<double>()).unaryExpr([&](double t) {
            return student.score(t);
          }));
        }
      }
    }
  }

 private:
  double given_;
  std::array<Eigen::MatrixXf, kModeFactors.size()> roots_;
  std::vector<Conditional> parts_;
  std::vector<double> weights_;
};

}  // namespace

void check_moves(std::span<const Move> moves) {
  std::set<std::string> names;
  for (const auto& [series, percent] : moves) {
    if (!(percent > -100 && percent <= 900)) {
      throw InputError(message("<shock> moves '{}' by {}%; give more than -100, and at most 900",
                               printable(series), percent));
    }
    if (!names.insert(lower(series)).second) {
      throw InputError(message("<shock> names '{}' twice", printable(series)));
    }
  }
}

Shocked shocked(const Margins& margins, const Positions& positions, const Copula::Law& law,
                const VectorXd& given) {
  Shocked found{given.array().isNaN().select(0, given), {}, {}};
  std::vector<Index> fixed;
  std::vector<Index> free;
  double certain = 0;
  double excess = 1;  // of the shock's returns, over those that the laws can make
  for (Index i = 0; i < given.size(); ++i) {
    (std::isnan(given[i]) ? free : fixed).push_back(i);
    certain += positions[i].value * found.changes[i];
    const Margin& margin = *positions[i].margin;
    const double most = margin.change(std::copysign(kFarthest, found.changes[i]));
    if (const double ratio = std::log1p(found.changes[i]) / std::log1p(most); ratio > excess) {
      excess = ratio;
      found.warnings = {
          message("The model gives {} almost no chance of moving by over {:.3g}%. The others' "
                  "returns are those "
                  "of such a move, times {:.3g}.",
                  printable(margin.name), 100 * std::abs(most), excess)};
    }
  }
  found.band = {certain, certain};
  if (free.empty()) {
    return found;
  }
  const VectorXd scores = VectorXd::NullaryExpr(std::ssize(fixed), [&](Index k) {
    return score_of(*positions[fixed[k]].margin, std::expm1(std::log1p(given[fixed[k]]) / excess));
  });
  std::vector<float> profits;
  VectorXd sums = VectorXd::Zero(std::ssize(free));
  const double pairs = std::min(1e7 / static_cast<double>(free.size()), 1e5);
  ShockDraws(law, fixed, free, scores).draw(pairs, margins, [&](const VectorXd& z) {
    double profit = 0;
    for (Index k = 0; k < z.size(); ++k) {
      const auto& [margin, value] = positions[free[k]];
      const double plain = margin->change(std::clamp(z[k], -kFarthest, kFarthest));
      const double change = excess > 1 ? change_of(100 * excess * std::log1p(plain)) : plain;
      sums[k] += change;
      profit += value * change;
    }
    profits.push_back(static_cast<float>(profit));
  });
  found.changes(free) = sums / static_cast<double>(profits.size());
  const CredibleInterval band = central_band(profits, margins.settings.options.risk.band);
  found.band = {certain + band.low, certain + band.high};
  return found;
}

}  // namespace svpf::detail
