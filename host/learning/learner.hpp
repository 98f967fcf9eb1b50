// The learner owns the history and the population of theta. It says when a refresh is due, and
// gives the new cloud. It never touches the cloud itself.
#pragma once

#include <exception>
#include "host/backends/cloud.hpp"
#include "host/learning/refresh.hpp"
#include "host/risk/bands.hpp"
#include "host/text/dates.hpp"

namespace svpf::detail {

/// A step that leaves this share of the particles calls for a refresh.
inline constexpr double kCollapse = 0.02;

/// What the learner makes of a step, or of the warm-up.
struct RefreshResult {
  std::optional<NewCloud> cloud;  ///< if there was a refresh
  double log_gain = 0;            ///< the step's log-likelihood, with any correction
  bool unconverged = false;
  double approximation_gap = 0;  ///< see `Diagnostics`
};

class Learner {
 public:
  struct State {
    std::vector<Dated> pending;   ///< the warm-up's observations, until it ends
    std::vector<Sample> history;  ///< kept only while refreshes need it
    Population population;
    std::uint32_t next_refresh = 0;
    std::uint64_t refreshes = 0;
    double log_evidence = 0;  ///< the population's at the last refresh, plus the predictions since
    double error_variance = 0;  ///< of the Monte Carlo error in the log-likelihood; NaN if unknown
    std::vector<MeanSd> anchors;  ///< the parameters at the last refresh, in the filter's units
    std::vector<CredibleInterval> band_offsets;  ///< see host/risk/bands.hpp
    bool lacks_history = false;  ///< it was stored without one, and so cannot refresh
    SavedLaws laws;              ///< only while it is stored
  };

  /// `steps` are those that the cloud has taken, if there is one. Throws InputError unless the
  /// state fits them.
  Learner(const Problem& problem, bool refreshes, Hardware hardware, State state,
          std::optional<std::uint32_t> steps);
  [[nodiscard]] State save() const;

  /// Whether the first cloud comes from a warm-up, and not from the prior.
  [[nodiscard]] bool warms_up() const { return problem_.learns() && !method_.noisy(); }
  void hold(Dated observation) { state_.pending.push_back(std::move(observation)); }
  [[nodiscard]] std::span<const Dated> pending() const { return state_.pending; }
  /// Gives the posterior of the pending observations, which are `data` in the filter's units.
  RefreshResult warm_up(std::span<const Datum<double>> data);
  /// The log of their marginal likelihood, in those units; NaN if the prior is improper.
  [[nodiscard]] double warm_up_evidence() const;
  /// The moments of each of them: the `posterior`, with x filtered at its mean theta before the
  /// last.
  std::vector<Moments> warm_up_moments(const Moments& posterior) const;
  void end_warm_up();
  /// For a cloud that starts from the prior.
  void await_first_refresh();

  [[nodiscard]] bool refreshes() const { return refreshes_; }
  [[nodiscard]] std::size_t steps_to_refresh() const;
  /// Takes note of a step, and refreshes if that is due. Throws FilterError if no theta is left.
  RefreshResult observe(const Datum<double>& datum, const Moments& moments,
                        const std::string& time);
  /// As `Filter::watch_refreshes`. After a stop, `end_stop` throws whatever the watch threw.
  void watch(Filter::RefreshWatch watch) { watch_ = std::move(watch); }
  [[nodiscard]] bool was_stopped() const { return stopped_; }
  void end_stop();
  /// Takes the moments of the cloud that it gave, against which drift is then measured.
  void anchor(const Moments& moments);

  [[nodiscard]] const std::vector<CredibleInterval>& band_offsets() const {
    return state_.band_offsets;
  }
  /// Adds the refreshes, and the Monte Carlo error that they have measured.
  void summarise(Summary& summary) const;

 private:
  [[nodiscard]] Refresh refresh_on(Likelihoods& source) const {
    return {source, problem_, state_.history, threads_};
  }
  [[nodiscard]] std::uint32_t steps() const { return state_.history.size(); }
  [[nodiscard]] bool drifted(const Moments& moments) const;
  void require_survivors(const std::string& time) const;
  RefreshResult refresh(const Moments& before, bool drifts, const std::string& time);
  [[nodiscard]] bool update_population(const std::string& time);
  RefreshResult put_off(double log_gain);
  RefreshResult give_up(double log_gain);
  RefreshResult hand_over(std::span<const Theta<float>> thetas, std::span<const double> weights);

  const Problem& problem_;
  const LikelihoodMethod& method_;
  bool refreshes_;
  int threads_;
  State state_;
  Filter::RefreshWatch watch_;
  bool stopped_ = false;
  std::exception_ptr thrown_;
  std::optional<BandSample> band_sample_;  ///< of the population's thetas, once it is needed
  std::unique_ptr<Likelihoods> source_;    ///< null unless a warm-up or a refresh needs it
};

}  // namespace svpf::detail
