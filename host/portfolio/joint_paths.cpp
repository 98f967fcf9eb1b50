// Joint paths. The copula, as it now stands, joins each period's shocks, and each series' own paths
// take it from there. All series share the noise of their volatilities.
#include <atomic>
#include <random>

#include "host/backends/factory/factory.hpp"
#include "host/model/parameter_space.hpp"
#include "host/portfolio/simulation.hpp"
#include "host/risk/sums.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXf;

constexpr std::size_t kShocksAtOnce = 20'000'000;
constexpr std::size_t kBatchesARound = 8;
constexpr std::size_t kMostJointPaths = 2'000'000;

class JointBatches {
 public:
  JointBatches(const Margins& margins, const Positions& positions, const Copula::Law& law,
               int periods)
      : paths(Margin::kOrigins *
              std::clamp<std::size_t>(
                  kShocksAtOnce / (Margin::kOrigins * positions.size() * periods), 1, 4)),
        margins_(margins),
        positions_(positions),
        periods_(periods),
        skews_(law.skews.begin(), law.skews.end()) {
    for (std::size_t f = 0; f < law.correlations.size(); ++f) {
      roots_.emplace_back(Eigen::MatrixXd(law.correlations[f].llt().matrixL()).cast<float>());
      weights_.insert(weights_.end(), law.weights[f].begin(), law.weights[f].end());
    }
  }

  /// Column i has the returns of position i, period after period; or else only their `sums`.
  [[nodiscard]] MatrixXf run(std::size_t batch, const Worker& worker, bool sums) const {
    const Model model = margins_.settings.the_model();
    const std::unique_ptr<Futures> futures = make_futures(model, worker.hardware);
    const auto size = static_cast<Index>(paths);
    MatrixXf table = shocks(batch, worker);
    for (Index i = 0; i < table.cols(); ++i) {
      worker.poll();
      const Margin& margin = *positions_[i].margin;
      const ForecastOrigin& origin = margin.origin;
      futures->set_origins(origin.draws, origin.units(), paths, batch * paths);
      futures->draw({margins_.settings.options.seed, 0, Purpose::forecast}, origin.measures, 0,
                    periods_ + 1, {table.col(i).data(), paths * periods_});
      futures->depart(origin.departure());
      const int at_once = sums ? periods_ : 1;
      for (int t = 0; t < periods_; t += at_once) {
        futures->walk(t + 1, std::span(origin.scales).subspan(t, at_once));
        const Eigen::Map<const Eigen::ArrayXf> found(
            futures->read(sums ? Walkers::sum : Walkers::y, 1).data(), size);
        table.col(i).segment(t * size, size) =
            static_cast<float>(origin.units().restored(Unit::y, 1.0)) * found +
            static_cast<float>(at_once * margin.offset);
      }
    }
    if (!table.allFinite()) {
      throw FilterError(message("the simulated volatility overflowed; shorten <horizon>"));
    }
    return table.topRows(sums ? size : table.rows());
  }

  const std::size_t paths;  ///< in a batch

 private:
  /// Each position's eps, laid out as `run` gives its returns.
  [[nodiscard]] MatrixXf shocks(std::size_t batch, const Worker& worker) const {
    std::mt19937_64 random = host_generator(
        {margins_.settings.options.seed, static_cast<std::uint32_t>(batch), Purpose::proposal});
    std::normal_distribution<float> normal;
    std::discrete_distribution<std::size_t> choose(weights_.begin(), weights_.end());
    std::vector<std::vector<Index>> paths_of(weights_.size());
    for (Index j = 0; j < static_cast<Index>(paths); ++j) {
      paths_of[choose(random)].push_back(j);
    }
    MatrixXf table(paths * periods_, positions_.size());
    for (Index first = 0; first < table.rows(); first += static_cast<Index>(paths)) {
      for (std::size_t group = 0; group < paths_of.size(); ++group) {
        worker.poll();
        const std::vector<Index>& own = paths_of[group];
        const std::size_t k = group % kNus.size();
        std::chi_squared_distribution<float> chi_squared(static_cast<float>(kNus[k]));
        MatrixXf x(own.size(), table.cols());
        std::generate_n(x.data(), x.size(), [&] { return normal(random); });
        x = x * roots_[group / kNus.size()].transpose().triangularView<Eigen::Upper>();
        const StudentTable& student = StudentTable::of(k);
        Eigen::VectorXd z(x.cols());
        for (Index j = 0; j < x.rows(); ++j) {
          const double spread = std::sqrt(kNus[k] / chi_squared(random));
          z = x.row(j).transpose().cast<double>().unaryExpr(
              [&](double t) { return student.score(spread * t); });
          skews_[group / kNus.size()].apply(z);
          x.row(j) = z.cast<float>();
        }
        for (Index i = 0; i < x.cols(); ++i) {
          const Quantiles& eps = positions_[i].margin->eps;
          for (Index j = 0; j < x.rows(); ++j) {
            table(first + own[j], i) = static_cast<float>(eps(x(j, i)));
          }
        }
      }
    }
    return table;
  }

  const Margins& margins_;
  const Positions& positions_;
  int periods_;
  std::vector<ModeSkew> skews_;
  std::vector<MatrixXf> roots_;
  std::vector<double> weights_;
};

}  // namespace

Simulated simulate_horizon(const Margins& margins, const Positions& positions,
                           const Copula::Law& law, int periods) {
  const JointBatches joint(margins, positions, law, periods);
  const std::vector<double>& levels = margins.settings.options.risk.levels;
  std::vector<float> profits;
  std::vector<std::vector<TailRisk>> each;
  std::atomic<std::size_t> ended = 0;
  for (;;) {
    const std::size_t before = each.size();
    each.resize(before + std::max(kBatchesARound, before / 2));
    profits.resize(each.size() * joint.paths);
    const auto work = [&](std::size_t k, const Worker& worker) {
      const MatrixXf sums = joint.run(before + k, worker, true);
      const std::span<float> own(&profits[(before + k) * joint.paths], joint.paths);
      for (Index i = 0; i < sums.cols(); ++i) {
        for (Index j = 0; j < sums.rows(); ++j) {
          own[j] += static_cast<float>(positions[i].value * change_of(sums(j, i)));
        }
      }
      each[before + k] = tails_of(own, levels, 1);
      ++ended;
    };
    on_workers(each.size() - before, margins.settings.hardware, work,
               [&] { margins.reach(ended, each.size()); });
    Simulated found{tails_of(profits, levels, 1)};
    found.mean = mean_of(profits);
    if ((found.set_errors(each) < 0.008 && before > 0) || profits.size() > kMostJointPaths) {
      return found;
    }
  }
}

void joint_paths(const Margins& margins, const Positions& positions, const Copula::Law& law,
                 int periods, std::size_t count,
                 const std::function<void(std::span<double>)>& take) {
  const JointBatches joint(margins, positions, law, periods);
  const Worker worker{place(margins.settings.hardware).hardware,
                      [&] { return (margins.poll(), false); }};
  std::vector<double> path;
  for (std::size_t first = 0; first < count; first += joint.paths) {
    const MatrixXf table = joint.run(first / joint.paths, worker, false);
    for (Index j = 0; j < static_cast<Index>(std::min(joint.paths, count - first)); ++j) {
      margins.poll();
      path.clear();
      for (Index row = j; row < table.rows(); row += static_cast<Index>(joint.paths)) {
        path.insert(path.end(), table.row(row).begin(), table.row(row).end());
      }
      take(path);
    }
  }
}

}  // namespace svpf::detail
