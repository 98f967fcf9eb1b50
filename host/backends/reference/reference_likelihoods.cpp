#include <utility>

#include "host/backends/reference/plain_quadrature.hpp"
#include "host/backends/reference/reference.hpp"

namespace svpf::detail {
namespace {

class ReferenceLikelihoods final : public HostLikelihoods {
 public:
  explicit ReferenceLikelihoods(Model model) : model_(std::move(model)) {}

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    grids_.resize(thetas.size());
    std::vector<double> log_likelihoods(thetas.size());
    for (std::size_t k = 0; k < thetas.size(); ++k) {
      PlainQuadrature filter = PlainQuadrature::at(*model_->plain, thetas[k]);
      Datum<double> previous;
      if (after) {
        filter.load(grids_[k]);
        previous = after->as<double>();
      }
      for (const auto& [datum, depth] : samples) {
        const Datum<double> now = datum.as<double>();
        log_likelihoods[k] += filter.update(std::exchange(previous, now), now, depth);
      }
      grids_[k] = filter.save();
    }
    return log_likelihoods;
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                            std::span<const Sample> samples) override {
    std::vector<Shape> shapes;
    for (const Theta<float>& theta : thetas) {
      const std::vector<Shape> more = PlainQuadrature::at(*model_->plain, theta).smooth(samples);
      shapes.insert(shapes.end(), more.begin(), more.end());
    }
    return shapes;
  }

 private:
  Model model_;
};

}  // namespace

std::unique_ptr<Likelihoods> make_reference_likelihoods(const Model& model) {
  return std::make_unique<ReferenceLikelihoods>(model);
}

}  // namespace svpf::detail
