#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "svpf/detail/pair.hpp"
#include "svpf/errors.hpp"
#include "svpf/options.hpp"
#include "svpf/results.hpp"

namespace svpf {

namespace detail {
struct Access;
struct Binding;
class Engine;
}  // namespace detail

/// A model, compiled for every back end.
using Model = std::shared_ptr<const detail::Binding>;

/// A model of svpf/models/, by its name, such as "sv-t".
Model builtin_model(std::string_view name);

/// A model of your own. CMake's `svpf_add_model` compiles this for its type.
template <class M>
Model make_model(const M& model);

/// The same from a file, which `svpf_add_model` makes when it is given MODULE. That is code, and
/// runs with your rights. Throws InputError for one that was compiled for another build of svpf.
Model load_model(const std::string& path);

inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

struct Observation {
  double y = kMissing;
  /// A label for estimates and warnings; if empty, the count from 1. ISO dates also annualise.
  std::string time;
  /// For a model with `takes`: the observations after the first, of which any may be missing.
  std::vector<double> more{};
  /// For such a model too: the numbers known before this step. None may be missing.
  std::vector<double> inputs{};
  /// For a model that is `measured`: log(high / low), or the root of the realized variance, in any
  /// units. One that is not positive counts as missing.
  double measure = kMissing;
};

/// How far a long refresh has got. It takes several passes through the history.
struct RefreshProgress {
  std::string time;  ///< of the observation that called for it
  int pass = 0;      ///< from 1
  double share = 0;  ///< of that pass
};

/// Follows a model's state, and learns its parameters, as observations arrive. The results do not
/// depend on how the observations are split between calls, or on the number of threads.
class Filter {
 public:
  using Sink = std::function<void(const Estimate&)>;
  using RefreshWatch = std::function<bool(const RefreshProgress&)>;

  /// Throws InputError for options that make no sense, and DeviceError if `cuda` cannot run.
  explicit Filter(Model model, Options options = {}, Hardware hardware = {});
  Filter(Filter&& other) noexcept;
  Filter& operator=(Filter&& other) noexcept;
  ~Filter();

  /// Gives `sink` one estimate for each observation, in order; those of the warm-up come together
  /// at its end. `stop` is asked between steps. Returns how many observations were taken.
  /// After an exception the filter takes no more, and the estimates already given stand.
  std::size_t update(std::span<const Observation> observations, const Sink& sink = {},
                     const std::function<bool()>& stop = {});

  /// Once a refresh has taken a second, `watch` is called often, and must not use the filter. If it
  /// returns true or throws, `update` ends after that step and the refresh waits for the next one.
  /// Later results then agree with an unbroken run's only within Monte Carlo error.
  void watch_refreshes(RefreshWatch watch);
  /// Says that the data have ended: a warm-up still under way makes do with what it has.
  void finish(const Sink& sink = {});

  /// Whether there is an estimate yet, which the functions below need.
  [[nodiscard]] bool started() const;
  [[nodiscard]] Summary summary() const;

  /// The sum of the next `periods` returns of a volatility model, by simulation from the cloud.
  [[nodiscard]] Forecast forecast(int periods) const;
  /// That and the volatility, for each number of periods from 1 to `periods`.
  [[nodiscard]] std::vector<Horizon> term_structure(int periods) const;
  /// The same, calling `poll` after each period. That may throw to stop the work.
  [[nodiscard]] std::vector<Horizon> term_structure(int periods,
                                                    const std::function<void()>& poll) const;
  /// `forecast` for a model with inputs, given those of each coming period.
  [[nodiscard]] Forecast forecast_given(std::span<const std::vector<double>> inputs) const;

  /// The first state at each time given all of `data`, which are the observations taken so far.
  /// The parameters' uncertainty is included. `poll` is called often; it may throw to stop.
  [[nodiscard]] std::vector<Smoothed> smooth(std::span<const Observation> data,
                                             const std::function<void()>& poll = {}) const;

  /// Gives `take` that many draws of the whole past, each at parameters of its own from the
  /// posterior. `data` are as for `smooth`. `take` may throw to stop.
  void smoothed_paths(std::span<const Observation> data, std::size_t count,
                      const std::function<void(const SmoothedPath&)>& take) const;

  /// Equally weighted draws from the cloud. Each holds the states, then the parameters.
  [[nodiscard]] std::vector<std::vector<double>> draw(std::size_t count) const;
  /// The quantiles of such draws that have this probability between them, in the same order.
  [[nodiscard]] std::vector<CredibleInterval> intervals(double probability) const;

  [[nodiscard]] std::string model_name() const;
  [[nodiscard]] std::vector<std::string> parameter_names() const;
  [[nodiscard]] const Options& options() const;

 private:
  friend struct detail::Access;
  explicit Filter(std::unique_ptr<detail::Engine> engine);

  std::unique_ptr<detail::Engine> engine_;
};

/// For `auto [y, time] = ...`.
template <std::size_t index, class Whole>
requires std::same_as<std::remove_cvref_t<Whole>, Observation>
auto&& get(Whole&& whole) {
  return detail::one_of<index>(std::forward<Whole>(whole).y, std::forward<Whole>(whole).time);
}

}  // namespace svpf

template <>
struct std::tuple_size<svpf::Observation> : std::integral_constant<std::size_t, 2> {};
template <std::size_t index>
struct std::tuple_element<index, svpf::Observation>
    : std::tuple_element<index, std::pair<double, std::string>> {};
