// The paths run in the user's units, so this checks the model's own too.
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

  void set_origins(const Particles& origins, const Units& units, std::uint32_t paths,
                   std::uint32_t first_path) override {
    starts_.clear();
    for (const std::vector<double>& draw : origins) {
      const Values<double> p = values_of(std::span(draw).subspan(model_->states));
      const Noise noise = model_->plain->noise(p);
      starts_.push_back({{}, p, noise, SkewedT(noise), kappa_of(noise)});
      std::copy_n(draw.begin(), model_->states, starts_.back().x.begin());
    }
    units_ = units;
    first_path_ = first_path;
    paths_.resize(paths);
  }

  void draw(const Stream& stream, const MeasureLaw& measures, int first_period, int periods,
            std::span<const float> eps) override {
    first_period_ = first_period;
    shocks_.clear();
    for (int period = first_period; period < first_period + periods; ++period) {
      for (std::uint32_t i = 0; i < paths_.size(); ++i) {
        const Start& origin = starts_[i % starts_.size()];
        const auto z = [&](int k) {
          return plain_normal(stream, first_path_ + i,
                              static_cast<int>(ShockTable::draw_of(period, k)));
        };
        Shock& shock = shocks_.emplace_back();
        for (int k = 0; k < walk_normals(*model_); ++k) {
          shock.normals.push_back(z(Shocks::draws + k));
        }
        if (period == 0) {
          continue;
        }
        shock.eps = eps.empty()
                        ? noise_of(origin, z(Shocks::size), z(Shocks::radius), z(Shocks::side))
                        : eps[(period - 1) * paths_.size() + i];
        if (measures.present) {
          const double size = std::min(std::abs(shock.eps) / origin.kappa, 3.0) - 1;
          const double g =
              measures.level + measures.slope * size + measures.spread * z(Shocks::measure);
          shock.measure = origin.kappa * (1 + std::clamp(g, -0.999, 2.0));
        }
      }
    }
  }

  void depart(const Departure& from) override {
    const Datum<double> last = units_.inverse().scaled(*model_, from.last.as<double>());
    for (std::size_t i = 0; i < paths_.size(); ++i) {
      const Start& origin = starts_[i % starts_.size()];
      PlainState x{};
      for (int k = 0; k < model_->states; ++k) {
        const Unit unit = model_->state_units[k];
        x[k] = units_.restored(unit,
                               from.shift[k] + from.factor[k] * units_.scaled(unit, origin.x[k]));
      }
      paths_[i] = {.next = model_->plain->draw_next(x, origin.p, last, last, shocks_[i].normals),
                   .last = last};
    }
  }

  void walk(int first_period, std::span<const double> scales) override {
    for (std::size_t t = 0; t < scales.size(); ++t) {
      for (std::size_t i = 0; i < paths_.size(); ++i) {
        const Start& origin = starts_[i % starts_.size()];
        const Shock& shock = shocks_[(first_period - first_period_ + t) * paths_.size() + i];
        Walker& path = paths_[i];
        path.x = path.next;
        Datum<double> now;
        if (model_->by_draws) {
          PlainNormals z{shock.eps};
          std::copy(shock.normals.begin() + model_->normals, shock.normals.end(), z.begin() + 1);
          path.variance = model_->plain->observe(path.x, origin.p, path.last, now, z);
        } else {
          const double volatility = std::exp(path.x[0] / 2);
          now = Datum<double>::of(origin.noise.mean + volatility * shock.eps);
          now.inputs[0] = volatility * shock.measure;
          path.variance += square(scales[t] * volatility);
        }
        path.sum += path.y = scales[t] * now.y[0];
        path.last = now;
        path.next = model_->plain->draw_next(path.x, origin.p, now, now, shock.normals);
      }
    }
  }

  std::span<const float> read(int first, int columns) override {
    const double unit = units_.restored(Unit::y, 1.0);
    read_.clear();
    for (int k = first; k < first + columns; ++k) {
      const int state = k - Walkers::states;
      for (const Walker& path : paths_) {
        read_.push_back(static_cast<float>(
            state >= 0
                ? units_.scaled(model_->state_units.at(state), path.x.at(state))
                : std::array{path.sum / unit, path.variance / square(unit), path.y / unit}.at(k)));
      }
    }
    return read_;
  }

 private:
  struct Start {
    PlainState x;
    Values<double> p;
    Noise noise;
    SkewedT eps;
    double kappa;
  };
  struct Shock {
    double eps;
    double measure;  ///< over the volatility
    std::vector<double> normals;
  };
  struct Walker {
    PlainState x{};
    PlainState next{};
    double y = 0;
    double sum = 0;
    double variance = 0;
    Datum<double> last;
  };

  static double noise_of(const Start& origin, double z1, double z2, double side) {
    const double nu = origin.noise.nu;
    const double radius = z1 * z1 + z2 * z2;
    const double t =
        std::isinf(nu) ? z1 : z1 * std::sqrt((nu - 2) * std::expm1(radius / nu) / radius);
    return origin.eps.skewed(t, std::erfc(-side / std::numbers::sqrt2) / 2);
  }

  Model model_;
  std::vector<Start> starts_;
  std::vector<Shock> shocks_;
  std::vector<Walker> paths_;
  std::vector<float> read_;
  Units units_;
  std::uint32_t first_path_ = 0;
  int first_period_ = 0;
};

}  // namespace

std::unique_ptr<Futures> make_reference_futures(const Model& model) {
  return std::make_unique<ReferenceFutures>(model);
}

}  // namespace svpf::detail
