#include "host/portfolio/margins.hpp"

#include <Eigen/Cholesky>
#include <atomic>
#include <random>

#include "host/model/parameter_space.hpp"
#include "host/model/skewed_t.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kMostHeldPeriods = 20'000;

void read_steps(Margin& margin, SeriesRun& run, bool intraday) {
  const Model model = run.settings().the_model();
  run.for_each_risk([&](const RiskRow& row) {
    const Noise noise = model->plain->noise(values_of(row.parameters));
    Stamp stamp = margin.dated ? stamp_of(row.time) : Stamp();
    stamp.clock = intraday ? stamp.clock : Clock();  // Days are local, whatever their offsets.
    const std::int64_t when = margin.dated ? stamp.universal() : std::ssize(margin.steps) + 1;
    margin.steps.push_back({when, stamp, row.y + margin.offset,
                            row.events.span ? kMissing : row.pit, row.log_pred,
                            static_cast<float>(noise.mean + margin.offset),
                            static_cast<float>(std::sqrt(row.next.variance)),
                            static_cast<float>(noise.skew), row.events.warmup});
    for (const TailRisk& tail : row.next.tails) {
      margin.tails.push_back(static_cast<float>(tail.value_at_risk - margin.offset));
      margin.tails.push_back(static_cast<float>(tail.expected_shortfall - margin.offset));
    }
    if (!row.events.missing) {
      margin.time = row.time;
      margin.moved = when;
    }
  });
}

/// Less their means, and made uncorrelated with variances of 1.
Eigen::MatrixXd white_normals(Eigen::Index rows, Eigen::Index columns) {
  std::mt19937_64 random;
  std::normal_distribution<> normal;
  Eigen::MatrixXd z(rows, columns);
  std::generate_n(z.data(), z.size(), [&] { return normal(random); });
  z.rowwise() -= z.colwise().mean().eval();
  const Eigen::MatrixXd covariance = z.transpose() * z / static_cast<double>(rows);
  return covariance.llt().matrixL().solve(z.transpose()).transpose();
}

/// From the normal law that has the cloud's moments, by the same numbers for every series. With
/// doubts of their own about their parameters, two like series would not hedge each other.
void redraw_in_common(std::span<double> sample) {
  constexpr auto kRows = static_cast<Eigen::Index>(Margin::kOrigins);
  auto table = Eigen::MatrixXd::Map(sample.data(), kRows, std::ssize(sample) / kRows);
  const Eigen::RowVectorXd mean = table.colwise().mean();
  table.rowwise() -= mean;
  Eigen::MatrixXd covariance = table.transpose() * table / static_cast<double>(kRows);
  covariance.diagonal() = covariance.diagonal().array() * (1 + 1e-9) + 1e-30;
  table = white_normals(kRows, table.cols()) * Eigen::MatrixXd(covariance.llt().matrixU());
  table.rowwise() += mean;
}

void fill_margin(Margin& margin, SeriesRun& run, int horizon) {
  margin.constant = run.constant();
  if (const SeenRows& seen = run.seen(); seen.format.kind == SeriesKind::prices) {
    margin.price = seen.price_before(seen.rows.size());
  }
  if (margin.constant) {
    return;
  }
  ForecastOrigin origin = forecast_origin(run.filter(), horizon > 0 ? Margin::kOrigins : 0, horizon,
                                          [&](std::span<double> sample) {
                                            // A state that is no log-variance may be discrete or
                                            // bounded, and so stays as it is.
                                            if (!model_of(run.filter())->by_draws) {
                                              redraw_in_common(sample);
                                            }
                                          });
  margin.warnings = run.summary().advice;
  margin.dated = run.seen().format.dated;
  margin.offset = run.seen().mean;
  margin.fractions = !run.seen().in_log_percent() && origin.usual_size < 0.05 && !origin.intraday;
  read_steps(margin, run, origin.intraday);
  const std::shared_ptr<const ReturnLaw> law = std::exchange(origin.next_law, nullptr);
  const double sd = margin.steps.back().sd / origin.scale.next;
  const double width =
      origin.model->by_draws ? sd / 2 : std::min(sd, std::exp(origin.states[0].mean / 2));
  margin.change =
      Quantiles([&](double y) { return law->pit(y); }, -sd * law->standardised(0), width, 0.1)
          .through([&](double y) { return change_of(origin.scale.next * y + margin.offset); });
  if (horizon > 0) {
    const SkewedT eps(mean_noise(*origin.model, origin.parameters));
    margin.eps = {[&](double z) { return eps.below(z).probability; }, 0, 1, 0.05};
    margin.origin = std::move(origin);
  }
}

}  // namespace

bool is_cash(const std::string& name) {
  return lower(name) == "cash";
}

void check_portfolio(const Settings& settings, std::size_t holdings, int horizon) {
  check_settings(settings);
  const RiskOptions& risk = settings.options.risk;
  if (!(settings.the_model()->walks && settings.the_model()->returns) || !risk.each_step ||
      std::ranges::count(risk.levels, 0.99) == 0) {
    throw InputError(
        "a portfolio needs a model of returns with `noise` or a law, and no inputs; and its 99% "
        "risk at each step");
  }
  if (!risk.ahead.empty()) {
    throw InputError(message("a portfolio's rows have no <ahead>; give <horizon>"));
  }
  if (holdings == 0 || holdings > Portfolio::kMostHoldings) {
    throw InputError(message("a portfolio takes from 1 to {} holdings, not {}",
                             Portfolio::kMostHoldings, holdings));
  }
  if (horizon < 1 || horizon > 1000 || holdings * horizon > kMostHeldPeriods) {
    throw InputError(message("for {} holdings, <horizon> may be from 1 to {}", holdings,
                             std::min<std::size_t>(1000, kMostHeldPeriods / holdings)));
  }
}

std::vector<Member> members_held(Book book, std::span<const Holding> holdings, bool stores) {
  std::vector<Member> all = book.members;
  std::vector<std::string> names;
  for (const Holding& holding : holdings) {
    if (!is_cash(holding.series) || std::ranges::count(all, holding.series, &Member::name) > 0) {
      names.push_back(holding.series);
    }
  }
  select_members(book, names, "the holdings");
  std::erase_if(all, [&](const Member& member) {
    return !stores &&
           std::ranges::find(book.members, member.name, &Member::name) == book.members.end();
  });
  return all;
}

Margins::Margins(std::span<const Member> members, Settings given, std::string folder, int horizon,
                 Meter progress)
    : settings(std::move(given)),
      store(std::move(folder)),
      progress_(std::move(progress)),
      all_(members.size()) {
  check_portfolio(settings, 1, 1);
  if (!store.empty()) {
    lock_.emplace(store);
  }
  std::atomic<std::size_t> ended = 0;
  std::atomic<bool> about_the_past = false;
  const auto done = [&](std::size_t k, SeriesRun& run, const Worker& /*worker*/) {
    fill_margin(all_[k], run, horizon);
    if (run.about_the_past()) {
      about_the_past = true;
    }
    ++ended;
  };
  const auto failed = [&](std::size_t k, const Message& cause, const Worker& /*worker*/) {
    all_[k].error = cause;
    ++ended;
  };
  warnings =
      run_many(members, settings, store, {done, failed, [&] { reach(ended, members.size()); }});
  store = about_the_past ? "" : store;
  std::vector<std::string> names;
  for (std::size_t k = 0; k < members.size(); ++k) {
    all_[k].name = names.emplace_back(members[k].name);
  }
  std::ranges::copy(settings.news.unmatched(names), std::back_inserter(warnings));
}

const Margin* Margins::find(const std::string& name) const {
  auto found = std::ranges::find(all_, name, &Margin::name);
  if (found == all_.end() && !is_cash(name)) {
    found =
        std::ranges::find(all_, lower(name), [](const Margin& each) { return lower(each.name); });
  }
  if (found == all_.end() && !is_cash(name)) {
    throw InputError(message("there is no series '{}' of the holdings", printable(name)));
  }
  if (found != all_.end() && !found->error.parts.empty()) {
    throw InputError(message("the series of holding '{}' failed: ", printable(name)) +
                     found->error);
  }
  return found == all_.end() ? nullptr : &*found;
}

std::vector<Holding> Margins::in_money(const HoldingsRead& read) const {
  std::vector<Holding> holdings = read.holdings;
  for (Holding& holding : read.counts ? std::span(holdings) : std::span<Holding>()) {
    const Margin* const margin = find(holding.series);
    if (margin != nullptr && std::isnan(margin->price)) {
      throw InputError(
          message("the holdings are numbers of shares, and '{}' came without prices; "
                  "give its prices, or a column `value` with each holding in money",
                  printable(margin->name)));
    }
    holding.value *= margin != nullptr ? margin->price : 1;
  }
  return holdings;
}

}  // namespace svpf::detail
