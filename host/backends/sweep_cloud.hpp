#pragma once

#include "host/backends/cloud.hpp"
#include "kernels/cloud/window.hpp"

namespace svpf::detail {

/// The part that `cpu` and `cuda` share: it turns stages into passes over a float32 cloud, and
/// the passes' reductions into moments.
class SweepCloud : public Cloud {
 public:
  void take_covariance() final;
  void look_ahead(const Step& step) final;
  void advance(const Step& step) final;
  void advance_window(std::span<const Step> steps) final;
  std::vector<Moments> collect() final;
  void retune(const Theta<double>& fixed) final { fixed_ = narrow_values(fixed); }
  void start() final;
  Moments moments(const Datum<double>& last) final;
  Moments moments_near(const Datum<double>& last, const CloudStatistics& guess) final;

  [[nodiscard]] int columns() const final { return carried_columns() + 1; }
  [[nodiscard]] std::vector<double> read(int column) const final;
  void write(int column, std::span<const double> values) final;
  [[nodiscard]] std::vector<std::uint32_t> ancestors() const final;

 protected:
  SweepCloud(Model model, const Setup& setup);

  /// Queues one pass, or returns false if the model has none such.
  [[nodiscard]] virtual bool try_run(const Sweep& sweep) = 0;
  /// Waits, and returns the reductions of those of the `queued` passes that were not cancelled.
  virtual std::vector<Reduction> wait(std::size_t queued) = 0;
  /// Queues a window, whose data are on the host. If it runs `again`, its sums are not wanted.
  virtual void run_window(const Sweep& sweep, const Window& window, bool again) = 0;
  /// Waits, and returns the window's sums and the statistics that it ran under.
  virtual const WindowSums& wait_for_window(CloudStatistics& statistics) = 0;
  /// A resampling whose evenly spaced children make a sample.
  void select_evenly() { select({.index = UINT32_MAX, .offset = 1U << 31}); }
  /// Copies between the host and wherever the cloud lives, and waits.
  virtual void copy(void* to, const void* from, std::size_t bytes) const = 0;

  /// Two buffers of columns, the log-weights and the ancestors, at four bytes an entry.
  [[nodiscard]] std::size_t cloud_words() const { return (2 * carried_columns() + 2) * stride(); }
  /// Takes `cloud_words` zeroed words that the subclass owns. Returns the log-weights of a tile of
  /// padding, which it must set to -infinity.
  [[nodiscard]] float* attach(float* memory);

  [[nodiscard]] std::uint32_t padded() const {
    return (setup_.particles + kTile - 1) / kTile * kTile;
  }
  [[nodiscard]] Columns cloud(int side) const {
    return {memory_ + stride() * side * carried_columns(), stride()};
  }
  [[nodiscard]] Columns cloud() const { return cloud(side_); }
  [[nodiscard]] Columns idle() const { return cloud(1 - side_); }
  [[nodiscard]] float* log_weights() const { return cloud(2)[weights_side_]; }
  [[nodiscard]] std::uint32_t* ancestor_column() const {
    return reinterpret_cast<std::uint32_t*>(cloud(2)[1 - weights_side_]);
  }
  [[nodiscard]] Stream stream(std::uint32_t step, Purpose purpose) const {
    return {setup_.seed, step, purpose};
  }

  [[nodiscard]] Layout window_layout() const {
    return {model_->states, carried_columns() - model_->states, model_->tallies_risk};
  }

  const Model model_;
  const Setup setup_;

 private:
  struct Queued {
    PassKind kind;
    int side;  ///< the buffer that holds the cloud after the pass
  };

  [[nodiscard]] int carried_columns() const {
    return model_->states + (setup_.carries() ? model_->size() : 0);
  }
  /// The spare tile keeps columns of 2^k particles from sharing cache sets.
  [[nodiscard]] std::size_t stride() const { return padded() + kTile; }
  [[nodiscard]] Values<float> narrow_values(const Theta<double>& theta) const;
  [[nodiscard]] PassKind kind_of(const Step& step) const;
  [[nodiscard]] float* address(int column) const;
  [[nodiscard]] Sweep prepare(PassKind kind, const Step& step) const;
  [[nodiscard]] Moments interpret(const Reduction& reduction) const;
  void run(const Sweep& sweep);
  void queue(const Sweep& sweep);
  std::vector<Moments> collect_window();

  Values<float> fixed_;
  std::array<Values<float>, kMaxPoints> others_;
  float* memory_ = nullptr;
  int side_ = 0;
  int weights_side_ = 0;  ///< the log-weights and the ancestors may trade columns
  std::vector<Queued> queued_;
  Sweep window_sweep_{};  ///< with the next two, the window under way
  Window window_{};
  std::vector<Datum<float>> window_data_;
};

}  // namespace svpf::detail
