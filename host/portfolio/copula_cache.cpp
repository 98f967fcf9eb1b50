#include "host/portfolio/copula_cache.hpp"

#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/checkpoint/encoding.hpp"
#include "host/io/rows/stored_rows.hpp"
#include "host/text/bytes.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

CopulaCache::CopulaCache(std::string path, std::vector<Message>& warnings)
    : path_(std::move(path)), old_(path_.empty() ? "" : read_whole(path_)) {
  const std::string_view body =
      std::string_view(old_).substr(0, std::max<std::size_t>(old_.size(), 4) - 4);
  std::string end;
  put_number(end, checksum(body));
  if (!old_.empty() && !old_.ends_with(end)) {
    warnings.push_back(message("'{}' was damaged, so the copula was learned again.", path_));
    old_.clear();
  }
}

void CopulaCache::note(const Eigen::VectorXd& numbers) {
  chain_ = checksum(
      {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(double)}, chain_);
}

double CopulaCache::step(Copula& copula, const Eigen::VectorXd& pits,
                         const Eigen::VectorXd& scores) {
  note(pits);
  note(scores);
  // A row without two pits is not scored, and has no record.
  if (path_.empty() || pits.array().isFinite().count() < 2) {
    return copula.step(pits, scores).score;
  }
  std::string_view rest = std::string_view(old_).substr(std::min(new_.size(), old_.size()));
  Copula::RowScore stored{0, std::vector<double>(copula.candidates())};
  const bool known = rest.size() >= sizeof chain_ + sizeof(double) * (1 + stored.weights.size()) &&
                     take_number<std::uint32_t>(rest) == chain_;
  if (known) {
    stored.score = take_number<double>(rest);
    std::ranges::generate(stored.weights, [&] { return take_number<double>(rest); });
  }
  const Copula::RowScore& scored = copula.step(pits, scores, known ? &stored : nullptr);
  put_number(new_, chain_);
  put_number(new_, scored.score);
  for (const double weight : scored.weights) {
    put_number(new_, weight);
  }
  return scored.score;
}

void CopulaCache::save() const {
  std::string bytes = new_;
  put_number(bytes, checksum(new_));
  if (!path_.empty() && bytes != old_) {
    replace_file(path_, bytes);
  }
}

}  // namespace svpf::detail
