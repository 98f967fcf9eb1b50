#include <Eigen/Cholesky>
#include <random>

#include "host/io/input/columns.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/skewed_t.hpp"
#include "host/portfolio/margins.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::int64_t kLate = 11 * kMicrosecondsAnHour;

/// Midnight east of Greenwich is the evening before in UTC, so weekdays run from Sunday to
/// Thursday.
bool falls_on_the_eve(std::span<const Margin::Step> steps) {
  std::array<std::size_t, 7> days{};
  std::size_t late = 0;
  for (const Margin::Step& step : steps) {
    const Clock& clock = step.stamp.clock;
    if (step.stamp.dated() && !std::isnan(step.y)) {
      ++days.at(step.stamp.weekday());
      late += clock.offset == 0 && clock.microseconds >= kLate ? 1 : 0;
    }
  }
  return days[6] > 1 && days[4] + days[5] == 0 && late >= days[6];
}

/// Days are local, whatever their offsets.
void set_dates(Margin& margin, bool intraday) {
  const bool eve = !intraday && falls_on_the_eve(margin.steps);
  for (std::size_t t = 0; t < margin.steps.size(); ++t) {
    Stamp& stamp = margin.steps[t].stamp;
    stamp.day += eve && stamp.clock.microseconds >= kLate ? 1 : 0;
    stamp.clock = intraday ? stamp.clock : Clock();
    margin.steps[t].when = margin.dated ? stamp.universal() : static_cast<std::int64_t>(t) + 1;
    margin.moved = std::isnan(margin.steps[t].score) ? margin.moved : margin.steps[t].when;
  }
  if (eve) {
    for (auto& [local, price] : margin.prices) {
      local += kMicrosecondsADay - kLate;
    }
    margin.warnings.push_back(
        message("Its dates run from Sunday to Thursday, late in the day, like midnights that were "
                "turned into UTC. Each was shifted to the next day, to match the other holdings."));
  }
}

void read_steps(Margin& margin, SeriesRun& run) {
  const Model model = run.settings().the_model();
  run.for_each_risk([&](const RiskRow& row) {
    const Noise noise = model->plain->noise(values_of(row.parameters));
    const double sd = std::sqrt(row.next.variance);
    const double rough =
        (row.y - noise.mean) / (margin.steps.empty() ? sd : margin.steps.back().sd);
    const double score = row.events.missing ? kMissing
                         : std::isnan(row.pit)
                             ? std::clamp(rough, -3.5, 3.5)
                             : normal_score(std::clamp(row.pit, 1e-10, 1 - 1e-10));
    margin.steps.push_back({0, margin.dated ? stamp_of(row.time) : Stamp(), row.y + margin.offset,
                            row.pit, score, row.log_pred,
                            static_cast<float>(noise.mean + margin.offset), static_cast<float>(sd),
                            static_cast<float>(noise.skew), row.events.warmup});
    for (const TailRisk& tail : row.next.tails) {
      margin.tails.push_back(static_cast<float>(tail.value_at_risk - margin.offset));
      margin.tails.push_back(static_cast<float>(tail.expected_shortfall - margin.offset));
    }
    margin.time = row.events.missing ? margin.time : row.time;
  });
}

/// A portfolio takes each series for a price, or for that price's returns in percent.
std::optional<Message> units_in_doubt(const Margin& margin, const SeenRows& seen) {
  const std::string& name = margin.name;
  const bool names_yield =
      (has_word(name,
                "yield yields ytm spread oas libor sofr euribor sonia estr tnx fvx tyx irx") ||
       lower(name).starts_with("dgs") ||
       has_word(name, "1y 2y 3y 5y 7y 10y 20y 30y us2y us10y de10y gb10y jp10y") ||
       (has_word(name, "rate") && has_word(name, "interest policy funds swap bill mortgage"))) &&
      !has_word(name, "etf fund high dividend price index future futures note");
  if (seen.format.kind == SeriesKind::prices
          ? seen.format.percent || (names_yield && margin.price < 30)
          : names_yield) {
    return message(
        "It looks like a yield or a rate, and was taken for a price. A bond's risk is "
        "then far off, and of the wrong sign. Give the prices of what is held.");
  }
  const double yearly = 1.25 * margin.usual_size * std::sqrt(margin.periods_per_year);
  if (!seen.in_log_percent() && yearly < 1.2) {
    return message(
        "Its returns are taken as 100 log returns, and look like fractions: its "
        "volatility would be {:.2f}% a year. If they are, its risk is a hundred times too "
        "low. Give all the returns as fractions with <simple_returns>, or the prices.",
        yearly);
  }
  return std::nullopt;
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

}  // namespace

void Margin::fill(SeriesRun& run, int horizon) {
  constant = run.constant();
  price = run.seen().last_price();
  if (constant) {
    return;
  }
  origin = forecast_origin(run.filter(), horizon > 0 ? kOrigins : 0, horizon,
                           [&](std::span<double> sample) {
                             // A state that is no log-variance may be discrete or
                             // bounded, and so stays as it is.
                             if (!model_of(run.filter())->by_draws) {
                               redraw_in_common(sample);
                             }
                           });
  warnings = run.summary().advice;
  dated = run.seen().format.dated;
  offset = run.seen().mean;
  for (const Row& row : run.seen().rows) {
    if (!std::isnan(price) && !std::isnan(row.value)) {
      prices.emplace_back(row.stamp.local(), row.value);
    }
  }
  spacing = origin.scale.spacing;
  periods_per_year = origin.scale.periods_per_year;
  usual_size = origin.usual_size * origin.scale.typical;
  lead_lag = origin.lead_lag;
  doubt_of_units = units_in_doubt(*this, run.seen());
  read_steps(*this, run);
  set_dates(*this, origin.intraday);
  const std::shared_ptr<const ReturnLaw> law = std::exchange(origin.next_law, nullptr);
  const double sd = steps.back().sd / origin.scale.next;
  const double width =
      origin.model->by_draws ? sd / 2 : std::min(sd, std::exp(origin.states[0].mean / 2));
  change = Quantiles([&](double y) { return law->pit(y); }, -sd * law->standardised(0), width, 0.1)
               .through([&](double y) { return change_of(origin.scale.next * y + offset); });
  if (horizon > 0) {
    const SkewedT noise(mean_noise(*origin.model, origin.parameters));
    eps = {[&](double z) { return noise.below(z).probability; }, 0, 1, 0.05};
  }
}

bool Margin::take_if_thin(std::span<const Observation> returns) {
  constexpr int kMostMoves = 2;
  const auto moves = [](const Observation& each) { return std::abs(each.y) > 0; };
  thin = std::ranges::count_if(returns, moves) <= kMostMoves;
  for (const Observation& each : returns.first(thin ? returns.size() : 0)) {
    const Stamp stamp = stamp_of(each.time);
    dated = stamp.dated();
    time = std::isnan(each.y) ? time : each.time;
    steps.push_back(
        {dated ? Stamp{stamp.day}.universal() : std::ssize(steps) + 1, {stamp.day}, each.y});
  }
  return thin;
}

double Margin::price_before(std::int64_t local) const {
  const auto later =
      std::ranges::lower_bound(prices, local, {}, [](auto each) { return each.first; });
  return later == prices.end() ? price : (later == prices.begin() ? *later : later[-1]).second;
}

Message Margin::failure() const {
  return message("the series of holding '{}' failed: ", printable(name)) + error;
}

}  // namespace svpf::detail
