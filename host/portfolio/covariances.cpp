#include "host/portfolio/covariances.hpp"

#include "host/portfolio/history.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

void stream_covariances(const Margins& margins, const Positions& positions,
                        const std::function<void(const CovarianceRow&)>& take) {
  const std::size_t rows = count_rows(positions);
  if (rows * positions.size() * positions.size() > Portfolio::kMostCovariances) {
    throw InputError(
        message("<covariance> takes {} million numbers at most, and {} series over {} rows would "
                "make more; take fewer "
                "series, or a shorter history",
                Portfolio::kMostCovariances / 1'000'000, positions.size(), rows));
  }
  bool any = false;
  replay(margins, positions,
         [&](const std::string& time, const Copula& copula, const Eigen::VectorXd& sds) {
           CovarianceRow row{time, {}, {}};
           std::vector<Eigen::Index> present;
           for (Eigen::Index i = 0; i < sds.size(); ++i) {
             if (sds[i] > 0 && !positions[i].margin->thin) {
               present.push_back(i);
               row.series.push_back(positions[i].margin->name);
             }
           }
           if (present.empty()) {
             return;
           }
           const Eigen::MatrixXd correlation = copula.law().mean();
           for (const Eigen::Index a : present) {
             for (const Eigen::Index b : present) {
               row.matrix.push_back(sds[a] * sds[b] * correlation(a, b));
             }
           }
           take(row);
           any = true;
         });
  if (!any) {
    throw InputError(
        message("every series is still in its <warmup>, so there is no <covariance> yet"));
  }
}

}  // namespace svpf::detail
