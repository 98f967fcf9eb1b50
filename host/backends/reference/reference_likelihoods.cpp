#include <stdexcept>
#include <utility>

#include "host/backends/reference/plain_bank.hpp"
#include "host/backends/reference/plain_gaussian.hpp"
#include "host/backends/reference/plain_quadrature.hpp"
#include "host/backends/reference/plain_wide_grid.hpp"
#include "host/backends/reference/reference.hpp"

namespace svpf::detail {
namespace {

class ReferenceQuadrature final : public HostLikelihoods {
 public:
  using HostLikelihoods::HostLikelihoods;

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    laws_.grids.resize(thetas.size());
    std::vector<double> log_likelihoods(thetas.size());
    for (std::size_t k = 0; k < thetas.size(); ++k) {
      PlainQuadrature filter = PlainQuadrature::at(*model_->plain, thetas[k]);
      Datum<double> previous;
      if (after) {
        filter.load(laws_.grids[k]);
        previous = after->as<double>();
      }
      for (const auto& [datum, depth] : samples) {
        const Datum<double> now = datum.as<double>();
        log_likelihoods[k] += filter.update(std::exchange(previous, now), now, depth);
      }
      laws_.grids[k] = filter.save();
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
};

class ReferenceGaussian final : public HostLikelihoods {
 public:
  using HostLikelihoods::HostLikelihoods;

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    laws_.normals.resize(thetas.size());
    std::vector<double> log_likelihoods(thetas.size());
    for (std::size_t k = 0; k < thetas.size(); ++k) {
      PlainGaussian filter = at(thetas[k], samples);
      const Datum<double> before = after.value_or(Datum<float>()).as<double>();
      if (after) {
        filter.load(laws_.normals[k], before, samples[0].datum.as<double>());
      }
      for (std::size_t t = 0; t < samples.size(); ++t) {
        log_likelihoods[k] += filter.update(samples, t, before);
      }
      laws_.normals[k] = filter.save();
    }
    return log_likelihoods;
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> thetas,
                            std::span<const Sample> samples) override {
    laws_.normals.clear();
    for (const Theta<float>& theta : thetas) {
      PlainGaussian filter = at(theta, samples);
      for (std::size_t t = 0; t < samples.size(); ++t) {
        filter.update(samples, t);
        laws_.normals.push_back(filter.save());
      }
    }
    return smooth_normals(laws_.normals, samples.size());
  }

 private:
  [[nodiscard]] PlainGaussian at(const Theta<float>& theta, std::span<const Sample> samples) const {
    return {*model_->plain, model_->plain->values(theta), samples[0].datum.as<double>()};
  }
};

class ReferenceWideGrid final : public HostLikelihoods {
 public:
  using HostLikelihoods::HostLikelihoods;

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    reserve(thetas.size());
    std::vector<double> log_likelihoods(thetas.size());
    for (std::size_t k = 0; k < thetas.size(); ++k) {
      reach(k, thetas.size());
      const auto grids = std::span(laws_.grids).subspan(k * model_->regimes, model_->regimes);
      PlainWideGrid filter(*model_, model_->plain->values(thetas[k]));
      if (after) {
        filter.load(grids);
      }
      Datum<double> previous = after.value_or(Datum<float>()).as<double>();
      for (const auto& [datum, depth] : samples) {
        const Datum<double> now = datum.as<double>();
        log_likelihoods[k] += filter.update(std::exchange(previous, now), now, depth);
      }
      filter.save(grids);
    }
    return log_likelihoods;
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> /*thetas*/,
                            std::span<const Sample> /*samples*/) override {
    throw std::logic_error("a wide grid does not smooth");
  }
};

class ReferenceBank final : public HostLikelihoods {
 public:
  using HostLikelihoods::HostLikelihoods;

  std::vector<double> integrate(std::span<const Theta<float>> thetas,
                                std::span<const Sample> samples,
                                std::optional<Datum<float>> after) override {
    reserve(thetas.size());
    const FilterWork work =
        stretch_of(thetas, samples, after, resident(), nullptr, {bank_.seed, bank_.twisted});
    std::vector<double> log_likelihoods(thetas.size());
    for (int k = 0; k < work.filters; ++k) {
      reach(k, thetas.size());
      log_likelihoods[k] = plain_small_filter(*model_, work, k);
    }
    return log_likelihoods;
  }

  std::vector<Shape> smooth(std::span<const Theta<float>> /*thetas*/,
                            std::span<const Sample> /*samples*/) override {
    throw std::logic_error("a bank of particle filters does not smooth");
  }
};

template <class Filters>
std::unique_ptr<Likelihoods> make(const Model& model) {
  return std::make_unique<Filters>(model);
}

}  // namespace

std::unique_ptr<Likelihoods> make_reference_likelihoods(const Model& model) {
  return std::array{make<ReferenceQuadrature>, make<ReferenceGaussian>, make<ReferenceBank>,
                    make<ReferenceWideGrid>}[model->small_filter](model);
}

}  // namespace svpf::detail
