#include "host/backends/reference/reference.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/backends/reference/plain_move.hpp"
#include "host/backends/reference/plain_normal.hpp"
#include "host/backends/reference/plain_resampling.hpp"
#include "host/backends/reference/plain_scatter.hpp"
#include "host/model/weights.hpp"

namespace svpf::detail {
namespace {

class ReferenceCloud final : public Cloud {
 public:
  ReferenceCloud(const Model& model, const Setup& setup)
      : binding_(model),
        model_(*model->plain),
        setup_(setup),
        n_(setup.particles),
        states_(model->states),
        carried_(setup.carries() ? model->size() : 0),
        fixed_(model_.decode(setup.fixed, false)) {
    require_host_memory(n_, sizeof(double) * (states_ + carried_ + 4));
    cloud_.resize(states_ + carried_);
    for (std::vector<double>& column : cloud_) {
      column.resize(n_);
    }
    log_weights_.resize(n_);
  }

  void retune(const Theta<double>& fixed) override { fixed_ = model_.decode(fixed, false); }

  void start() override {
    const Stream stream{setup_.seed, 0, Purpose::start};
    for (std::uint32_t i = 0; i < n_; ++i) {
      set_state(i, model_.draw_initial(values(i), state_noise(stream, i)));
      log_weights_[i] = 0;
    }
  }

  void take_covariance() override {
    const std::vector<double> w = normalised(log_weights_);
    for (int j = 0; j < carried_; ++j) {
      mean_[j] = weighted_cumulants(w, [&](std::size_t i) { return theta(j)[i]; }).mean;
    }
    for (int j = 0; j < carried_; ++j) {
      for (int k = 0; k <= j; ++k) {
        double covariance = 0;
        for (std::uint32_t i = 0; i < n_; ++i) {
          covariance += w[i] * (theta(j)[i] - mean_[j]) * (theta(k)[i] - mean_[k]);
        }
        double rest = covariance;
        for (int m = 0; m < k; ++m) {
          rest -= root_[j][m] * root_[k][m];
        }
        if (k < j) {
          root_[j][k] = root_[k][k] > 0 ? rest / root_[k][k] : 0;
        } else {
          root_[j][j] = rest > 1e-10 * covariance + 1e-20 ? std::sqrt(rest) : 0;
        }
      }
    }
  }

  void look_ahead(const Step& step) override {
    const double before = log_sum_exp(log_weights_);
    for (std::uint32_t i = 0; i < n_; ++i) {
      log_weights_[i] += log_look_ahead(i, step) - before;
    }
    first_stage_ = log_sum_exp(log_weights_);
  }

  void select(const Step& step) override {
    ancestors_ = plain_ancestors(normalised(log_weights_), setup_, step);
  }

  void advance(const Step& step) override {
    if (step.resample) {
      follow_ancestors();
    }
    const double before = log_sum_exp(log_weights_);
    double invalid = 0;
    for (std::uint32_t i = 0; i < n_; ++i) {
      double log_weight = log_weights_[i] - before;
      if (step.auxiliary) {
        log_weight -= log_look_ahead(i, step);
      }
      if (step.jitter) {
        jitter(step, i);
      }
      log_weight += propagate_and_weight(i, step);
      invalid += log_weight < kInfinity ? 0 : 1;
      log_weights_[i] = log_weight < kInfinity ? log_weight : -kInfinity;
    }
    Moments& moments = done_.emplace_back(reduce(step.now, step.risk));
    moments.log_gain = std::exchange(first_stage_, 0) + log_sum_exp(log_weights_);
    moments.invalid = invalid;
    if ((step.jitter && !step.in_window && carried_ <= kFewParameters) ||
        setup_.marks != Marks::none) {
      take_covariance();
    }
  }

  std::vector<Moments> collect() override { return std::exchange(done_, {}); }

  Moments moments(const Datum<double>& last) override {
    take_covariance();
    Moments found = reduce(last, true);
    found.invalid = static_cast<double>(std::count_if(log_weights_.begin(), log_weights_.end(),
                                                      [](double w) { return std::isnan(w); }));
    return found;
  }

  void scatter(std::span<const Theta<float>> thetas, Laws laws,
               std::span<const std::uint32_t> starts, std::uint32_t step) override {
    const Scatter request{
        .laws = laws, .starts = starts.data(), .stream = {setup_.seed, step, Purpose::scatter}};
    for (int k = 0; k < static_cast<int>(thetas.size()); ++k) {
      const std::vector<PlainState> states = std::array{
          from_grid, from_normal, from_particles, from_grid}[binding_->small_filter](request, k);
      for (std::uint32_t i = starts[k]; i < starts[k + 1]; ++i) {
        set_state(i, states[i - starts[k]]);
        for (int j = 0; j < carried_; ++j) {
          cloud_[states_ + j][i] = thetas[k][j];
        }
        log_weights_[i] = 0;
      }
    }
  }

  [[nodiscard]] int columns() const override { return states_ + carried_ + 1; }
  [[nodiscard]] std::vector<double> read(int column) const override {
    return column < states_ + carried_ ? cloud_[column] : log_weights_;
  }
  void write(int column, std::span<const double> values) override {
    (column < states_ + carried_ ? cloud_[column] : log_weights_)
        .assign(values.begin(), values.end());
  }
  [[nodiscard]] std::vector<std::uint32_t> ancestors() const override { return ancestors_; }

  /// Only theta's moments: this back end carries nothing else from step to step.
  [[nodiscard]] CloudStatistics statistics() const override {
    CloudStatistics statistics;
    for (int j = 0; j < carried_; ++j) {
      statistics.theta_mean[j] = static_cast<float>(mean_[j]);
      std::copy(root_[j].begin(), root_[j].end(), statistics.root[j].begin());
    }
    return statistics;
  }
  void restore(const CloudStatistics& /*statistics*/) override { take_covariance(); }

 private:
  [[nodiscard]] const std::vector<double>& theta(int j) const { return cloud_[states_ + j]; }

  /// Theta, or the marks.
  [[nodiscard]] Theta<double> carried(std::size_t i) const {
    Theta<double> row{};
    for (int j = 0; j < carried_; ++j) {
      row[j] = theta(j)[i];
    }
    return row;
  }

  [[nodiscard]] Values<double> values(std::size_t i) const {
    return setup_.learns ? model_.decode(carried(i), setup_.intercept) : fixed_;
  }

  [[nodiscard]] PlainState state(std::size_t i) const {
    PlainState x{};
    for (int k = 0; k < states_; ++k) {
      x[k] = cloud_[k][i];
    }
    return x;
  }

  void set_state(std::size_t i, const PlainState& x) {
    for (int k = 0; k < states_; ++k) {
      cloud_[k][i] = x[k];
    }
  }

  [[nodiscard]] PlainNormals state_noise(const Stream& stream, std::uint32_t i) const {
    PlainNormals z{};
    for (int k = 0; k < binding_->start_normals; ++k) {
      z[k] = plain_normal(stream, i, k);
    }
    return z;
  }

  /// The first of a particle's normals are those of its state, and the rest are the jitter's.
  [[nodiscard]] double normal(const Step& step, std::uint32_t i, int draw) const {
    if (!step.in_window) {
      return plain_normal({setup_.seed, step.index, Purpose::advance}, i, draw);
    }
    if (const int j = draw - normals_; j >= 0) {
      return plain_shared_normal({setup_.seed, step.index, Purpose::jitter}, i, j / 4, j % 4);
    }
    const std::uint32_t place = normals_ == 1 ? step.index : 2 * step.index + draw % 2;
    const int block = normals_ == 1 && step.resample && place % 2 == 1 ? 1 : draw / 2;
    return plain_shared_normal({setup_.seed, place / 4, Purpose::window}, i, block, place % 4);
  }

  [[nodiscard]] double log_look_ahead(std::uint32_t i, const Step& step) const {
    return model_.log_look_ahead(state(i), values(i), step.previous, step.now);
  }

  void follow_ancestors() {
    std::vector<double> children(n_);
    for (std::vector<double>& column : cloud_) {
      for (std::uint32_t i = 0; i < n_; ++i) {
        children[i] = column[ancestors_[i]];
      }
      column.swap(children);
    }
    log_weights_.assign(n_, 0);
  }

  /// theta' = a theta + (1 - a) m + h L z, with L L^T = V.
  void jitter(const Step& step, std::uint32_t i) {
    const double h = setup_.bandwidth;
    const double a = std::sqrt(1 - h * h);
    Theta<double> z{};
    for (int j = 0; j < carried_; ++j) {
      z[j] = normal(step, i, normals_ + j);
      double& coordinate = cloud_[states_ + j][i];
      coordinate = a * coordinate + (1 - a) * mean_[j];
      for (int k = 0; k <= j; ++k) {
        coordinate += h * root_[j][k] * z[k];
      }
    }
  }

  /// Moves particle i, and returns log(g f / q).
  double propagate_and_weight(std::uint32_t i, const Step& step) {
    const Values<double> p = values(i);
    PlainNormals z{};
    for (int k = 0; k < normals_; ++k) {
      z[k] = normal(step, i, k);
    }
    PlainState x = state(i);
    double log_weight = 0;
    if (step.guided) {
      const auto f = model_.transition(x[0], p, step.previous, step.now);
      const auto q = model_.guide(x[0], p, step.previous, step.now);
      x[0] = q.mean + q.sd * z[0];
      log_weight = model_.log_noise_density((x[0] - f.mean) / f.sd) - std::log(f.sd) -
                   log_density(Normal<double>{q.mean, q.sd}, x[0]);
    } else {
      x = model_.draw_next(x, p, step.previous, step.now, z);
    }
    if (setup_.marks != Marks::none) {
      mark(i, {model_, step, state(i), x});
    }
    set_state(i, x);
    return log_weight +
           (step.now.any() ? model_.log_observation(step.previous, step.now, x, p) : 0);
  }

  void mark(std::uint32_t i, const PlainMove& move) {
    const int marks = setup_.marks == Marks::tangent ? carried_ : std::min(carried_, kMaxPoints);
    for (int k = 0; k < marks; ++k) {
      double& value = cloud_[states_ + k][i];
      const bool first = move.step.index == 0;
      value = setup_.marks == Marks::tangent
                  ? (first ? 0 : value - mean_[k]) + move.slope(fixed_, k)
                  : (first ? 1 : value / mean_[k]) *
                        move.ratio(model_.decode(setup_.others[k], false), fixed_);
    }
  }

  [[nodiscard]] Moments reduce(const Datum<double>& last, bool risk) const {
    const std::vector<double> w = normalised(log_weights_);
    Moments moments;
    moments.ess = std::min<double>(effective_size(w), n_);
    for (int k = 0; k < states_; ++k) {
      const Cumulants x = weighted_cumulants(w, [&](std::size_t i) { return cloud_[k][i]; });
      moments.quantities[k] = {x.mean, std::sqrt(x.variance)};
      moments.state = k == 0 ? x : moments.state;
    }
    reduce_values(w, &moments.quantities[states_]);
    if (risk && binding_->tallies_risk) {
      moments.next_state = predicted_cumulants(
          w, [&](std::size_t i) { return model_.next_log_variance(state(i), values(i), last); });
    }
    return moments;
  }

  /// West's one-pass weighted mean and variance, which decodes each particle once.
  void reduce_values(const std::vector<double>& w, MeanSd* out) const {
    Theta<double> squares{};
    double total = 0;
    for (std::uint32_t i = 0; i < n_ && carried_ > 0; ++i) {
      total += w[i];
      const Theta<double> p = setup_.learns ? values(i).value : carried(i);
      for (int j = 0; j < carried_ && w[i] > 0; ++j) {
        const double d = p[j] - out[j].mean;
        out[j].mean += d * w[i] / total;
        squares[j] += w[i] * d * (p[j] - out[j].mean);
      }
    }
    for (int j = 0; j < carried_; ++j) {
      out[j].sd = std::sqrt(std::max(squares[j], 0.0));
    }
  }

  const Model binding_;
  const PlainModel& model_;
  const Setup setup_;
  const std::uint32_t n_;
  const int states_;
  const int normals_ = binding_->normals;
  const int carried_;
  Values<double> fixed_;

  std::vector<std::vector<double>> cloud_;
  std::vector<double> log_weights_;
  std::vector<std::uint32_t> ancestors_;
  Theta<double> mean_{};
  Matrix<double> root_{};
  double first_stage_ = 0;
  std::vector<Moments> done_;
};

}  // namespace

std::unique_ptr<Cloud> make_reference_cloud(const Model& model, const Setup& setup) {
  return std::make_unique<ReferenceCloud>(model, setup);
}

}  // namespace svpf::detail
