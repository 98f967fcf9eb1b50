#include "host/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "host/io/rows/steps_csv.hpp"
#include "host/report/chart.hpp"
#include "host/report/check_charts.hpp"
#include "host/report/page.hpp"
#include "host/risk/volatility.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

Chart::Values negated(Chart::Values values) {
  std::ranges::transform(values, values.begin(), std::negate<>());
  return values;
}

/// `a + times * b`
Chart::Values shifted(Chart::Values a, double times, const Chart::Values& b) {
  for (std::size_t t = 0; t < a.size(); ++t) {
    a[t] += times * b.at(t);
  }
  return a;
}

Chart::Values roots(Chart::Values values) {
  std::ranges::for_each(values, [](double& value) { value = std::sqrt(value); });
  return values;
}

/// Of the `count` values after each; NaN if one is missing.
Chart::Values sums_ahead(const Chart::Values& values, std::size_t count) {
  Chart::Values sums(values.size(), kMissing);
  for (std::size_t t = 0; t + count < values.size(); ++t) {
    const std::span<const double> next = std::span(values).subspan(t + 1, count);
    sums[t] = std::reduce(next.begin(), next.end());
  }
  return sums;
}

/// The name of the first level of value at risk among the columns; empty if there is none.
std::string first_level(const Frame& table) {
  const auto found = std::ranges::find_if(
      table.names, [](const std::string& name) { return name.starts_with("var_"); });
  return found == table.names.end() ? "" : found->substr(4);
}

std::string section(const char* heading, const std::string& charts) {
  return charts.empty()
             ? ""
             : fmt::format("<h2>{}</h2>\n<div class=\"charts\">\n{}</div>\n", heading, charts);
}

class ReportCharts {
 public:
  explicit ReportCharts(const Report& report)
      : report_(report),
        steps_(report.steps),
        band_(report.band > 0 ? level_name(report.band) + "% band" : "band") {}

  [[nodiscard]] std::string returns() const {
    const std::string level = first_level(steps_);
    const Chart::Values y = steps_["y"];
    Chart chart = Chart::over("Returns", report_.times).line(y, kGrey, "return");
    if (level.empty() || y.empty()) {
      return chart.html();
    }
    Chart::Values limits = negated(steps_["var_" + level]);
    std::shift_right(limits.begin(), limits.end(), 1);
    limits[0] = kMissing;
    limits = kept(limits, &Events::warmup, false);
    Chart::Values breaches = y;
    for (std::size_t t = 0; t < y.size(); ++t) {
      breaches[t] = y[t] < limits[t] ? y[t] : kMissing;
    }
    return chart.line(limits, kBlue, level + "% value at risk")
        .dots(breaches, kRed, "breach")
        .html();
  }

  [[nodiscard]] std::string volatilities() const {
    std::string html = volatility("Annualised volatility", steps_, kBlue, "filtered") +
                       volatility("Annualised volatility, given all the data", report_.smoothed,
                                  kGreen, "smoothed");
    for (std::size_t k = 0; k < report_.states.size() && !report_.factors; ++k) {
      const std::string name = k == 0 ? "x" : report_.states[k];
      html += Chart::over("State " + report_.states[k], report_.times, 960, 150)
                  .line(steps_[name + "_mean"], kBlue, "mean")
                  .html();
    }
    if (report_.states.size() == 2 && report_.band > 0 && report_.factors) {
      const Chart::Values fast = steps_[report_.states[1] + "_mean"];
      const double edge = band_edge(report_.band);
      const Chart::Values sd = steps_[report_.states[1] + "_sd"];
      html +=
          Chart::over("Slow factor of the log-variance, with its level", report_.times, 960, 150)
              .line(shifted(steps_["x_mean"], -1, fast), kBlue, "mean")
              .html();
      html += Chart::over("Fast factor of the log-variance", report_.times, 960, 150)
                  .line(fast, kBlue, "mean")
                  .band(shifted(fast, -edge, sd), shifted(fast, edge, sd), kBlue,
                        band_ + ", as if normal")
                  .html();
    }
    return html;
  }

  [[nodiscard]] std::string fans() const {
    const Frame& term = report_.term;
    if (term.rows() < 2) {
      return "";
    }
    const auto last = static_cast<double>(term.rows());
    const std::string level = first_level(term);
    return Chart("Volatility, by periods ahead", 1, last, 475, 200)
               .include(0)
               .line(term["volatility"], kBlue, "mean")
               .band(term["volatility_low"], term["volatility_high"], kBlue, band_)
               .html() +
           Chart("Cumulative loss", 1, last, 475, 200)
               .include(0)
               .line(term["var_" + level], kBlue, level + "% value at risk")
               .line(term["es_" + level], kRed, "expected shortfall")
               .html() +
           term_rows();
  }

  /// The forecasts of `ahead`, each at the date when it was made.
  [[nodiscard]] std::string outcomes() const {
    std::string html;
    for (const std::string& name : steps_.names) {
      const std::string periods = name.substr(name.find('_') + 1);
      if (!name.starts_with("variance_") || !std::ranges::all_of(periods, is_digit)) {
        continue;
      }
      const auto forecast = [&](const std::string& column) {
        return kept(steps_[column], &Events::warmup, false);
      };
      Chart::Values squares = steps_["y"];
      std::ranges::for_each(squares, [](double& y) { y *= y; });
      html += Chart::over("Sd of the sum of the next " + periods + " returns", report_.times)
                  .include(0)
                  .line(roots(sums_ahead(squares, std::stoul(periods))), kGrey, "realized")
                  .line(roots(forecast(name)), kBlue, "forecast")
                  .html();
      const std::string level = first_level(steps_);
      html += Chart::over("Sum of the next " + periods + " returns", report_.times)
                  .line(sums_ahead(steps_["y"], std::stoul(periods)), kGrey, "what followed")
                  .line(negated(forecast(fmt::format("var_{}_{}", level, periods))), kBlue,
                        level + "% value at risk")
                  .html();
    }
    return html;
  }

  [[nodiscard]] std::string parameters() const {
    std::string html;
    for (const std::string& name : report_.learned) {
      const auto column = [&](const char* part) {
        return kept(steps_[name + part], &Events::warmup, false);
      };
      html += Chart::over(name, report_.times, 650, 150)
                  .line(column("_mean"), kBlue, "mean")
                  .band(column("_low"), column("_high"), kBlue, band_)
                  .html();
      if (report_.draws.rows() > 0) {
        html += Chart::histogram(name + " at the end", report_.draws[name], 300, 150).html();
      }
    }
    return html;
  }

  [[nodiscard]] std::string sample_size() const {
    const Chart::Values ess = steps_["ess"];
    return Chart::over("Effective sample size", report_.times, 960, 150)
        .include(0)
        .line(kept(ess, &Events::warmup, false), kGrey)
        .dots(kept(ess, &Events::resample, true), kSky, "resample")
        .dots(kept(ess, &Events::refresh, true), kGreen, "refresh")
        .dots(kept(ess, &Events::collapse, true), kRed, "collapse")
        .html();
  }

 private:
  /// The values of the steps at which an event did, or did not, happen.
  [[nodiscard]] Chart::Values kept(Chart::Values values, bool Events::*event, bool happened) const {
    for (std::size_t t = 0; t < values.size(); ++t) {
      values[t] = report_.events.at(t).*event == happened ? values[t] : kMissing;
    }
    return values;
  }

  [[nodiscard]] std::string volatility(const char* title, const Frame& table, const char* colour,
                                       const char* label) const {
    if (table["volatility"].empty()) {
      return "";
    }
    const auto end = [&](const char* name) {
      const Chart::Values all = table[name];
      return Chart::Values(all.end() - std::min(std::ssize(all), std::ssize(report_.times)),
                           all.end());
    };
    return Chart::over(title, report_.times)
        .include(0)
        .line(end("volatility"), colour, label)
        .band(end("volatility_low"), end("volatility_high"), colour, band_)
        .html();
  }

  /// A few round horizons, and the last.
  [[nodiscard]] std::string term_rows() const {
    const Frame& term = report_.term;
    const std::string level = first_level(term);
    TableRows rows{{"Periods ahead", "Volatility", band_, level + "% VaR", "ES"}};
    const bool whole = !term["total_volatility"].empty();  // An earlier release's result has none.
    if (whole) {
      rows[0].insert(rows[0].end(), {"Volatility up to then", "Realized, " + band_});
    }
    constexpr std::array<std::size_t, 9> kRound{1, 2, 5, 10, 20, 50, 100, 250, 500};
    for (std::size_t t = 0; t < term.rows(); ++t) {
      const auto cell = [&](const std::string& name) {
        return fmt::format("{:.4g}", term[name].at(t));
      };
      if (std::ranges::binary_search(kRound, t + 1) || t + 1 == term.rows()) {
        rows.push_back({cell("periods"), cell("volatility"),
                        cell("volatility_low") + " to " + cell("volatility_high"),
                        cell("var_" + level), cell("es_" + level)});
        if (whole) {
          rows.back().insert(
              rows.back().end(),
              {cell("total_volatility"), cell("realized_low") + " to " + cell("realized_high")});
        }
      }
    }
    return "<div class=\"scroll\">" + html_table(rows) +
           "<p>These are under the real-world law, so they hold no premium for risk.</p></div>\n";
  }

  const Report& report_;
  const Frame& steps_;
  std::string band_;
};

}  // namespace

std::string Report::html() const {
  TableRows risk;
  TableRows rest;
  for (const auto& [label, value] : lines) {
    const auto begins = [&label = label](const char* start) { return label.starts_with(start); };
    const bool first = std::ranges::any_of(
        std::array{"Volatility", "Next ", "Losses", "Back-test", "Shortfall", "Data"}, begins);
    (first ? risk : rest).push_back({label, value});
  }
  std::stable_partition(risk.begin(), risk.end(), [](const auto& row) { return row[0] != "Data"; });
  const ReportCharts charts(*this);
  return html_page(
      title, html_table(risk) + html_warnings(warnings) +
                 section("Returns and volatility", charts.returns() + charts.volatilities()) +
                 section("The periods ahead", charts.fans()) +
                 section("Past forecasts, and what followed", charts.outcomes()) +
                 section("Checks of the model", check_charts(steps, times)) +
                 section("The model and its parameters", html_table(rest) + charts.parameters()) +
                 section("The particles", charts.sample_size()));
}

}  // namespace svpf::detail
