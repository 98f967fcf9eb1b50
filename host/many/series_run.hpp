// One series of many, brought up to date. The command, C++ and Python all go through this.
#pragma once

#include "host/io/rows/steps_csv.hpp"
#include "host/io/rows/stored_rows.hpp"
#include "host/many/store.hpp"
#include "host/many/workers.hpp"

namespace svpf::detail {

class SeriesRun {
 public:
  /// `store` may be empty. If the worker is stopped, it keeps what it has done there, and throws
  /// `Cancelled`.
  SeriesRun(const Member& member, Settings settings, const std::string& store, const Worker& worker,
            const Filter::Sink& sink = {});

  /// A series that never changes, such as cash, has no risk, and needs no filter.
  [[nodiscard]] bool constant() const { return constant_.has_value(); }
  [[nodiscard]] Filter& filter() { return session_->filter(); }
  [[nodiscard]] const SeenRows& seen() const { return constant_ ? *constant_ : session_->seen(); }
  [[nodiscard]] const Settings& settings() const { return settings_; }  ///< with its own seed
  [[nodiscard]] bool about_the_past() const { return session_ && session_->about_the_past(); }
  /// About the data alone.
  [[nodiscard]] std::vector<Message> doubts() const;
  /// With those first.
  [[nodiscard]] Summary summary() const;
  /// Puts them before the warnings of a summary, less those that they explain.
  void add_doubts(Summary& summary) const;

  /// The columns `wanted`, or all, of the `last` rows of its whole history.
  [[nodiscard]] StepRows rows(const std::vector<std::string>& wanted = {},
                              std::size_t last = SIZE_MAX) const;
  /// Each row of that history, for a run with a risk at each step.
  void for_each_risk(const std::function<void(const RiskRow&)>& visit) const;
  /// Those that this run has filtered.
  [[nodiscard]] std::size_t steps() const { return fresh_.times.size(); }
  [[nodiscard]] double seconds() const { return session_ ? session_->seconds : 0; }

 private:
  void run(const Member& member, const std::string& stem, const Worker& worker,
           const Filter::Sink& sink);
  [[nodiscard]] Estimate riskless(const Observation& observation) const;

  std::string name_;
  Settings settings_;
  std::unique_ptr<Session> session_;
  std::optional<SeenRows> constant_;
  std::vector<Message> warnings_;
  StepRows fresh_;
};

/// Throws InputError for settings that no filter would take.
void check_settings(const Settings& settings);

}  // namespace svpf::detail
