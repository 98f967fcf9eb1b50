// The model's own transition takes each path on, so this checks its `dynamics` too.
#include <algorithm>
#include <cmath>

#include "host/backends/reference/plain_normal.hpp"
#include "host/backends/reference/reference.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/skewed_t.hpp"

namespace svpf::detail {
namespace {

class ReferenceFutures final : public Futures {
 public:
  explicit ReferenceFutures(Model model) : model_(std::move(model)) {}

  void set_origins(const Particles& origins, double level, std::uint32_t paths,
                   std::uint32_t first_path) override {
    origins_.clear();
    for (const std::vector<double>& draw : origins) {
      const Values<double> p = values_of(std::span(draw).subspan(model_->states));
      const Noise noise = model_->plain->noise(p);
      origins_.push_back(
          {{draw[0], model_->states > 1 ? draw[1] : 0}, p, noise, SkewedT(noise), kappa_of(noise)});
    }
    level_ = level;
    first_path_ = first_path;
    paths_.resize(paths);
  }

  void draw(const Stream& stream, const MeasureLaw& measures, int first_period, int periods,
            std::span<const float> eps) override {
    first_period_ = first_period;
    shocks_.clear();
    for (int period = first_period; period < first_period + periods; ++period) {
      for (std::uint32_t i = 0; i < paths_.size(); ++i) {
        const Origin& origin = origins_[i % origins_.size()];
        const auto z = [&](int k) {
          return plain_normal(stream, first_path_ + i, period * kFutureNormals + k);
        };
        Shock& shock = shocks_.emplace_back(Shock{0, 0, z(3), z(4)});
        if (period == 0) {
          shock.eps = z(0);
          continue;
        }
        shock.eps = eps.empty() ? noise_of(origin, z(0), z(1), z(2))
                                : eps[(period - std::max(first_period, 1)) * paths_.size() + i];
        if (measures.present) {
          const double size = std::min(std::abs(shock.eps) / origin.kappa, 3.0) - 1;
          const double g = measures.level + measures.slope * size + measures.spread * z(5);
          shock.measure = origin.kappa * (1 + std::clamp(g, -0.999, 2.0));
        }
      }
    }
  }

  void depart(const Departure& from) override {
    const double unit = std::exp(level_ / 2);
    const Datum<double> last =
        from.seen ? Datum<double>::of(unit * from.y, unit * from.measure) : Datum<double>();
    for (std::size_t i = 0; i < paths_.size(); ++i) {
      const Origin& origin = origins_[i % origins_.size()];
      const PlainState x{level_ + from.shift[0] + from.stretch[0] * (origin.x[0] - level_),
                         from.shift[1] + from.stretch[1] * origin.x[1]};
      const PlainState z = from.seen ? PlainState{shocks_[i].eta, shocks_[i].zeta}
                                     : after_a_gap(model_->plain->dynamics(origin.p), shocks_[i]);
      paths_[i] = {.next = model_->plain->draw_next(x, origin.p, last, last, z)};
    }
  }

  void walk(int first_period, std::span<const double> scales) override {
    for (std::size_t t = 0; t < scales.size(); ++t) {
      for (std::size_t i = 0; i < paths_.size(); ++i) {
        const Origin& origin = origins_[i % origins_.size()];
        const Shock& shock = shocks_[(first_period - first_period_ + t) * paths_.size() + i];
        Walker& path = paths_[i];
        path.x = path.next;
        const double volatility = std::exp(path.x[0] / 2);
        const auto now = Datum<double>::of(origin.noise.mean + volatility * shock.eps,
                                           volatility * shock.measure);
        path.sum += path.y = scales[t] * now.y[0];
        path.variance += square(scales[t] * volatility);
        path.next = model_->plain->draw_next(path.x, origin.p, now, now, {shock.eta, shock.zeta});
      }
    }
  }

  std::span<const float> read(Walkers::Column first, int columns) override {
    const double unit = std::exp(level_ / 2);
    read_.clear();
    for (int k = first; k < first + columns; ++k) {
      for (const Walker& path : paths_) {
        read_.push_back(static_cast<float>(std::array{path.sum / unit, path.variance / square(unit),
                                                      path.y / unit, path.x[0] - level_, path.x[1]}
                                               .at(k)));
      }
    }
    return read_;
  }

 private:
  struct Origin {
    PlainState x;
    Values<double> p;
    Noise noise;
    SkewedT eps;
    double kappa;
  };
  struct Shock {
    double eps;
    double measure;  ///< over the volatility
    double eta;
    double zeta;
  };
  struct Walker {
    PlainState x{};
    PlainState next{};
    double y = 0;
    double sum = 0;
    double variance = 0;
  };

  static double noise_of(const Origin& origin, double z1, double z2, double side) {
    const double nu = origin.noise.nu;
    const double radius = z1 * z1 + z2 * z2;
    const double t =
        std::isinf(nu) ? z1 : z1 * std::sqrt((nu - 2) * std::expm1(radius / nu) / radius);
    return origin.eps.skewed(t, std::erfc(-side / std::numbers::sqrt2) / 2);
  }

  /// The kernel draws a missing return's shock, and the model leaves it out. These are the two
  /// independent normals with which the model takes the kernel's step.
  static PlainState after_a_gap(const Dynamics& d, const Shock& shock) {
    const auto mixed = [&](double rho, double own) {
      return rho * shock.eps + std::sqrt(1 - rho * rho) * own;
    };
    const double fast = mixed(d.rho_fast, shock.zeta);
    const double shared = d.rho * d.rho_fast;
    return {
        (mixed(d.rho, shock.eta) - shared * fast) / std::sqrt(std::max(1 - shared * shared, 1e-12)),
        fast};
  }

  Model model_;
  std::vector<Origin> origins_;
  std::vector<Shock> shocks_;
  std::vector<Walker> paths_;
  std::vector<float> read_;
  double level_ = 0;
  std::uint32_t first_path_ = 0;
  int first_period_ = 0;
};

}  // namespace

std::unique_ptr<Futures> make_reference_futures(const Model& model) {
  return std::make_unique<ReferenceFutures>(model);
}

}  // namespace svpf::detail
