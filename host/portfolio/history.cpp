#include "host/portfolio/history.hpp"

#include <map>

#include "host/backends/cpu/processor.hpp"
#include "host/portfolio/copula_cache.hpp"
#include "host/portfolio/row_formula.hpp"
#include "host/portfolio/slow_series.hpp"
#include "host/text/message.hpp"
#include "host/text/sha256.hpp"

namespace svpf::detail {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

/// A series that has had no return for so many of the book's rows has stopped.
constexpr std::ptrdiff_t kQuietRows = 10;
/// A row tells of the copula's error only if the holdings that it compares have an sd within this
/// share of the book's.
constexpr double kLikeTheBook = 0.3;

std::string cache_path(const Margins& margins, const Positions& positions) {
  std::string names;
  for (const Position& position : positions) {
    names += position.margin->name + '\n';
  }
  return margins.store.empty()
             ? ""
             : fmt::format("{}/portfolio/{}.copula", margins.store, sha256(names).substr(0, 12));
}

std::map<std::int64_t, Stamp> all_dates(const Positions& positions) {
  std::map<std::int64_t, Stamp> dates;
  const Margin& first = *positions[0].margin;
  for (const auto& [margin, value] : positions) {
    if (margin->dated != first.dated ||
        (!first.dated && margin->steps.size() != first.steps.size() && !margin->thin &&
         !first.thin)) {
      throw InputError(message("'{}' and '{}' cannot be matched row by row; give both their dates",
                               first.name, margin->name));
    }
    for (const Margin::Step& step : margin->steps) {
      if (!std::isnan(step.y)) {
        dates.try_emplace(step.when, step.stamp);
      }
    }
  }
  return dates;
}

/// What the holdings did at one date. Each number is NaN for one that has none.
struct Moves {
  VectorXd profits;
  VectorXd scores;
  VectorXd pits;
  /// The row at which each one's return began. Returns are compared only if that is the same.
  std::vector<std::ptrdiff_t> since;

  explicit Moves(Index size)
      : profits(VectorXd::Constant(size, kMissing)), scores(profits), pits(profits), since(size) {}

  /// Those of the largest set of holdings whose returns cover one span.
  [[nodiscard]] Moves in_step(const Positions& positions) const {
    std::map<std::ptrdiff_t, int, std::greater<>> counts;
    for (Index i = 0; i < scores.size(); ++i) {
      counts[since[i]] += std::isnan(scores[i]) || positions[i].margin->lagging ? 0 : 1;
    }
    const auto most = std::ranges::max_element(counts, {}, [](auto entry) { return entry.second; });
    Moves kept = *this;
    for (Index i = 0; i < scores.size(); ++i) {
      if (since[i] != most->first || positions[i].margin->lagging) {
        kept.profits[i] = kept.scores[i] = kept.pits[i] = kMissing;
      }
    }
    return kept;
  }
};

/// Takes the copula through the book's dates.
class Replay {
 public:
  Replay(const Margins& margins, const Positions& positions, Schedule schedule)
      : margins_(margins),
        positions_(positions),
        schedule_(std::move(schedule)),
        levels_(margins.settings.options.risk.levels),
        formula_(positions, levels_),
        cache_(cache_path(margins, positions), history_.warnings),
        copula_(size_, thread_count(margins.settings.hardware.threads)) {
    for (Index i = 0; i < size_; ++i) {
      in_time_[i] = positions[i].margin->lagging ? 0 : 1;
      if (positions[i].margin->lagging && !positions[i].margin->thin) {
        slow_.emplace_back(i, size_);
      }
    }
  }

  History run(const RowWatcher& watch) && {
    const std::map<std::int64_t, Stamp> dates = all_dates(positions_);
    for (auto date = dates.begin(); date != dates.end(); ++date) {
      margins_.reach(history_.rows.size(), dates.size());
      const auto next = std::next(date);
      const VectorXd before = schedule_.values();
      history_.first_held += schedule_.begun(date->second) ? 0 : 1;
      if (!schedule_.close(date->second, next == dates.end() ? nullptr : &next->second)) {
        break;
      }
      add(date->first, date->second, before);
      if (watch) {
        watch(history_.rows.back().time, copula_,
              VectorXd::NullaryExpr(size_, [&, own = sds(false)](Index i) {
                return own[i] > 0 && !positions_[i].margin->steps[steps_[i] - 1].warmup ? own[i]
                                                                                        : 0;
              }));
      }
      if (history_.rows.size() + 2 > dates.size()) {
        history_.ends.push_back(
            {copula_, schedule_.amounts(), schedule_.prices(), steps_, sds(true)});
        history_.ends.back().copula.list_all();
      }
    }
    cache_.save();
    if (history_.rows.size() == dates.size()) {
      finish();
    }
    return std::move(history_);
  }

 private:
  /// The row's profit is that of the values `before` it.
  void add(std::int64_t when, const Stamp& stamp, const VectorXd& before) {
    BookRow row{stamp.dated() ? stamp.iso() : std::to_string(when)};
    const Moves moves = advance(when, before, row);
    const Moves compared = moves.in_step(positions_);
    history_.errors.push_back(error_of(compared));
    cache_.note(moves.scores);
    row.log_pred += cache_.step(copula_, compared.pits, compared.scores);
    tie_slow_series(moves);

    const VectorXd values = schedule_.values();
    exposure_ = values.cwiseProduct(sds(false));
    const std::vector<TailRisk> tails = formula_.risk(copula_, values, exposure_, steps_);
    row.next = ready_ ? tails : std::vector<TailRisk>();
    history_.units.push_back(unit_of(tails));
    history_.spreads.push_back(spread_of(positions_, exposure_));
    history_.whens.push_back(when);
    history_.rows.push_back(std::move(row));
  }

  /// Tomorrow's risk counts the holdings that have stopped too.
  void finish() {
    const BookState& last = history_.ends.back();
    const VectorXd values = schedule_.values();
    const VectorXd all = values.cwiseProduct(last.sds);
    history_.units.back() = unit_of(formula_.risk(last.copula, values, all, steps_));
    history_.spreads.back() = spread_of(positions_, all);
    history_.law = last.copula.law();
  }

  [[nodiscard]] std::ptrdiff_t now() const { return std::ssize(history_.rows); }

  Moves advance(std::int64_t when, const VectorXd& values, BookRow& row) {
    Moves moves(size_);
    for (Index i = 0; i < size_; ++i) {
      const std::vector<Margin::Step>& steps = positions_[i].margin->steps;
      for (; steps_[i] < steps.size() && steps[steps_[i]].when <= when; ++steps_[i]) {
        const Margin::Step& step = steps[steps_[i]];
        if (std::isnan(step.y)) {
          continue;
        }
        moves.profits[i] = values[i] * std::expm1(step.y / 100);
        row.pnl += moves.profits[i];
        row.log_pred += step.log_pred;
        priced_[i] = now();
        ready_ = ready_ || !(step.warmup || positions_[i].margin->thin);
        if (!std::isnan(step.score)) {
          moves.scores[i] = step.score;
          moves.pits[i] = step.pit;
          moves.since[i] = moved_[i] < 0 ? now() - 1 : moved_[i];
          moved_[i] = now();
        }
      }
    }
    return moves;
  }

  [[nodiscard]] VectorXd sds(bool of_all) const {
    return VectorXd::NullaryExpr(size_, [&](Index i) {
      const Margin& margin = *positions_[i].margin;
      const bool trades = of_all || margin.lagging || now() - priced_[i] <= kQuietRows;
      return trades && steps_[i] > 0 && priced_[i] >= 0 ? margin.steps[steps_[i] - 1].sd : 0.0;
    });
  }

  [[nodiscard]] double unit_of(const std::vector<TailRisk>& tails) const {
    return tails[std::ranges::find(levels_, 0.99) - levels_.begin()].value_at_risk;
  }

  /// Their profit, over the value at risk that the row before gave them.
  [[nodiscard]] double error_of(const Moves& compared) const {
    const auto absent = compared.scores.array().isNaN() || exposure_.array() == 0;
    if (history_.units.empty() || !(history_.units.back() > 0) || absent.all()) {
      return kMissing;
    }
    const double error = absent.select(0, compared.profits).sum() / history_.units.back();
    const VectorXd present = absent.select(0, exposure_);
    if (present == exposure_) {
      return error;
    }
    const auto sd = [&](const VectorXd& part) { return std::sqrt(part.dot(copula_.times(part))); };
    const double own = sd(present);
    const double whole = sd(exposure_);
    const double usual = in_time_.minCoeff() > 0 ? whole : sd(exposure_.cwiseProduct(in_time_));
    return std::abs(own / usual - 1) < kLikeTheBook ? error * whole / own : kMissing;
  }

  /// Each is tied to the holdings that are in time, and to the slow ones before it.
  void tie_slow_series(const Moves& moves) {
    const VectorXd sums = VectorXd::NullaryExpr(slow_.empty() ? 0 : size_, [&](Index i) {
      return std::isnan(moves.scores[i]) ? 0 : moves.scores[i] * std::sqrt(now() - moves.since[i]);
    });
    for (SlowSeries& slow : slow_) {
      slow.add(sums);
      if (std::isnan(moves.scores[slow.series])) {
        continue;
      }
      slow.close(moves.scores[slow.series]);
      std::vector<Index> others;
      for (Index i = 0; i < size_; ++i) {
        if (moved_[i] >= 0 && (in_time_[i] > 0 || (i < slow.series && moved_[i] == now()))) {
          others.push_back(i);
        }
      }
      if (!others.empty()) {
        copula_.tie(slow.tie(others, copula_.mean_correlations()));
      }
    }
  }

  const Margins& margins_;
  const Positions& positions_;
  Schedule schedule_;
  const std::vector<double>& levels_;
  const Index size_ = std::ssize(positions_);
  History history_;
  RowFormula formula_;
  CopulaCache cache_;
  Copula copula_;
  std::vector<SlowSeries> slow_;
  VectorXd in_time_ = VectorXd::Zero(size_);  ///< 1 for each holding that is not `lagging`
  VectorXd exposure_ = in_time_;
  std::vector<std::size_t> steps_ = std::vector<std::size_t>(size_);
  /// The rows of each holding's last return, and of its last that was not stale.
  std::vector<std::ptrdiff_t> priced_ = std::vector<std::ptrdiff_t>(size_, -1);
  std::vector<std::ptrdiff_t> moved_ = priced_;
  bool ready_ = false;
};

}  // namespace

double spread_of(const Positions& positions, const VectorXd& exposure) {
  const VectorXd sizes = VectorXd::NullaryExpr(exposure.size(), [&](Index i) {
    return positions[i].margin->lagging ? 0 : std::abs(exposure[i]);
  });
  return (sizes.sum() - sizes.maxCoeff()) / std::max(exposure.cwiseAbs().sum(), 1e-300);
}

History replay(const Margins& margins, const Positions& positions, const RowWatcher& watch) {
  return Replay(margins, positions, Schedule(positions)).run(watch);
}

History replay(const Margins& margins, const Positions& positions, Schedule schedule) {
  return Replay(margins, positions, std::move(schedule)).run({});
}

std::size_t count_rows(const Positions& positions) {
  return all_dates(positions).size();
}

}  // namespace svpf::detail
