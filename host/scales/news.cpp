#include "host/scales/news.hpp"

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

double log_scale_at(std::size_t k) {
  return std::log(12.0) * static_cast<double>(k) / (News().log_likelihoods.size() - 1);
}

}  // namespace

/// A little above the posterior's centre, since too low a scale costs more than one too high.
double News::scale() const {
  const double best = std::ranges::max(log_likelihoods);
  std::array<double, 3> sums{};
  for (std::size_t k = 0; k < log_likelihoods.size(); ++k) {
    const double prior = k == 0 ? static_cast<double>(log_likelihoods.size() - 1) : 1;
    const double weight = prior * std::exp(log_likelihoods[k] - best);
    sums = {sums[0] + weight, sums[1] + weight * log_scale_at(k),
            sums[2] + weight * square(log_scale_at(k))};
  }
  const double mean = sums[1] / sums[0];
  return std::exp(mean + (sums[2] / sums[0] - mean * mean) / 2);
}

/// The law is a t with 6 degrees of freedom, since the ordinary sd is only roughly known.
void News::learn(double size) {
  for (std::size_t k = 0; k < log_likelihoods.size(); ++k) {
    log_likelihoods[k] -=
        log_scale_at(k) + 3.5 * std::log1p(square(size * std::exp(-log_scale_at(k))) / 4);
  }
}

void NewsNeighbours::learn(double size, bool is_news) {
  if (is_news && last_size > 0) {
    before.learn(last_size);
  } else if (!is_news && last_size == 0 && events > 0) {
    after.learn(size);
  }
  events += is_news ? 1 : 0;
  last_size = is_news ? 0 : size;
}

std::optional<Message> NewsNeighbours::doubt(const News& listed) const {
  const bool late = after.scale() > before.scale();
  const double wild = (late ? after : before).scale();
  if (events < 4 || wild < std::max(2.0, 1.5 * listed.scale())) {
    return std::nullopt;
  }
  return message(
      "The sessions {} the dates of <events> are the wild ones: {:.1f} times the usual size, where "
      "those listed are {:.1f} times. List the first session that can react{}.",
      late ? "after" : "before", wild, listed.scale(),
      late ? ", which for news after the close is the next" : "");
}

}  // namespace svpf::detail
