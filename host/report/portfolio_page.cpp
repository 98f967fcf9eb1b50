// A page for a manager: the loss and why it changed, who causes it, any shock, and then the
// evidence.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/io/rows/steps_csv.hpp"
#include "host/report/chart.hpp"
#include "host/report/morning.hpp"
#include "host/report/page.hpp"
#include "host/report/portfolio_summary.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kHoldingsShown = 20;
constexpr std::size_t kShockedShown = 10;

/// Those that add most to the risk, and those that take most from it.
std::vector<const HoldingRisk*> largest(const PortfolioSummary& book) {
  std::vector<const HoldingRisk*> all = book.ranked();
  const auto size = [&](const HoldingRisk* each) {
    return std::abs(each->contributions[book.main_level()]);
  };
  while (all.size() > kHoldingsShown) {
    all.erase(std::ranges::min_element(all, {}, size));
  }
  return all;
}

std::string tile(const std::string& label, const std::string& figure, const std::string& note) {
  return fmt::format("<div><span>{}</span><b>{}</b><span>{}</span></div>\n", escape(label),
                     escape(figure), escape(note));
}

std::string tiles(const std::string& each) {
  return "<div class=\"tiles\">\n" + each + "</div>\n";
}

std::string lead(const PortfolioSummary& book) {
  const PortfolioRisk& risk = book.risk;
  const TailRisk& tail = risk.next.tails[book.main_level()];
  std::string html =
      fmt::format("<p class=\"lead\">One period in a hundred, the book loses <b>{}</b> or more.",
                  money(tail.value_at_risk));
  std::string figures = tile("Value at risk (VaR)", money(tail.value_at_risk), "99%, next period");
  if (const auto& change = risk.change) {
    const std::string cause = largest_cause(*change);
    html += escape(fmt::format(" That is {}.{}", change_in_words(*change),
                               cause.empty() ? "" : " The largest part is " + cause + "."));
    figures += tile("Before", money(change->previous), "at " + change->since) +
               tile("Trades", signed_money(change->parts.trades), "part of the change") +
               tile("Volatility", signed_money(change->parts.volatility), "part of the change") +
               tile("Correlation", signed_money(change->parts.correlation), "part of the change");
  }
  html += "</p>\n" + tiles(figures) +
          fmt::format("<p>The mean of those losses is <b>{}</b>, the expected shortfall (ES).",
                      money(tail.expected_shortfall));
  if (risk.horizon) {
    html += fmt::format(" Over {} periods the VaR is <b>{}</b>.", book.horizon,
                        money(risk.horizon->tails[book.main_level()].value_at_risk));
  }
  if (!risk.traffic_light.empty()) {
    html += fmt::format(
        " The back-test of {} is <b>{}</b>: {} of the last {} periods breached the VaR.",
        book.holdings_in_rows(), risk.traffic_light, risk.last_year.breaches,
        risk.last_year.forecasts);
  }
  return html + "</p>\n";
}

std::string shock_section(const PortfolioSummary& book, const Shock& shock) {
  std::vector<std::size_t> order(shock.profits.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(),
                           [&](std::size_t k) { return std::abs(shock.profits[k]); });
  const std::size_t shown = std::min(order.size(), kShockedShown);
  std::string rows;
  double rest = shock.pnl;
  for (const std::size_t k : std::span(order).first(shown)) {
    rest -= shock.profits[k];
    rows += fmt::format("<tr><th>{}</th><td>{}</td><td>{:+.2f}%</td><td>{}</td></tr>\n",
                        escape(shock.returns[k].series), money(book.risk.holdings[k].holding.value),
                        shock.returns[k].percent, signed_money(shock.profits[k]));
  }
  if (shown < order.size()) {
    rows += fmt::format("<tr><th>The other {}</th><td></td><td></td><td>{}</td></tr>\n",
                        order.size() - shown, signed_money(rest));
  }
  const TailRisk& after = shock.next.tails[book.main_level()];
  return "<h2>What if: " + escape(moves_in_words(shock.given)) + "</h2>\n" +
         tiles(tile("Expected profit", signed_money(shock.pnl),
                    fmt::format("{}% band: {} to {}", level_name(book.options.risk.band),
                                signed_money(shock.band.low), signed_money(shock.band.high))) +
               tile("VaR of the period after", money(after.value_at_risk),
                    "ES " + money(after.expected_shortfall))) +
         R"(<div class="scroll"><table class="figures"><tr><th>Holding</th><th>Value</th>)"
         "<th>Expected return</th><th>Profit</th></tr>\n" +
         rows + "</table></div>\n";
}

std::string contributions_table(const PortfolioSummary& book,
                                std::span<const HoldingRisk* const> shown) {
  const std::size_t main = book.main_level();
  const double left = std::min(shown.back()->contributions[main], 0.0);
  const double width = std::max(std::max(shown.front()->contributions[main], 0.0) - left, 1e-300);
  const double total = book.risk.next.tails[main].expected_shortfall;
  std::string html =
      R"(<div class="scroll"><table class="figures"><tr><th>Holding</th><th>Value</th><th>Part of the ES</th>)"
      "<th>Share</th><th></th><th>ES alone</th><th>Last price</th></tr>\n";
  for (const HoldingRisk* const each : shown) {
    const double part = each->contributions[main];
    html += fmt::format(
        R"(<tr><th>{}</th><td>{}</td><td>{}</td><td>{:.1f}%</td><td><svg class="small" viewBox="0 0 168 26">)"
        R"(<rect x="{:.1f}" y="6" width="{:.1f}" height="14" fill="{}"/></svg></td><td>{}</td><td>{}</td></tr>)"
        "\n",
        escape(each->holding.series), money(each->holding.value), money(part),
        total != 0 ? 100 * part / total : 0, 168 * (std::min(part, 0.0) - left) / width,
        168 * std::abs(part) / width, part < 0 ? kBlue : kRed,
        money(each->alone[main].expected_shortfall), escape(each->time));
  }
  return html + "</table></div>\n";
}

std::string back_test_chart(const PortfolioSummary& book) {
  const std::vector<std::string> times = book.times();
  const Frame rows = book.rows();
  Chart::Values profits = rows["pnl"];
  Chart::Values limits = rows["var_99"];
  Chart::Values breaches = rows["breach_99"];
  const double size = book.risk.next.tails[book.main_level()].value_at_risk;
  const auto [unit, words] = size >= 1e9   ? std::pair{1e9, ", in billions"}
                             : size >= 1e6 ? std::pair{1e6, ", in millions"}
                             : size >= 5e3 ? std::pair{1e3, ", in thousands"}
                                           : std::pair{1.0, ""};
  for (std::size_t t = times.size(); t-- > 0;) {
    profits[t] /= unit;
    limits[t] = t > 0 ? -limits[t - 1] / unit : kMissing;
    breaches[t] = breaches[t] > 0 ? profits[t] : kMissing;
  }
  return Chart::over(fmt::format("Profit and loss of {}{}", book.holdings_in_rows(), words), times,
                     960, 260)
      .line(profits, kGrey, "profit")
      .line(limits, kBlue, "99% value at risk")
      .dots(breaches, kRed, "breach")
      .html();
}

std::string heat_map(const PortfolioRisk& risk, std::span<const HoldingRisk* const> shown) {
  constexpr std::size_t kMargin = 90;
  const std::size_t cell = std::clamp<std::size_t>(800 / shown.size(), 20, 48);
  std::string svg;
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const std::string name = escape(printable(shown[i]->holding.series));
    const std::size_t middle = kMargin + i * cell + cell / 2;
    svg += fmt::format(
        R"svg(<text x="{0}" y="{1}" dy="4" text-anchor="end">{2}</text><text transform="translate({1} {0}) rotate(-90)" dy="4">{2}</text>)svg",
        kMargin - 5, middle, name);
    for (std::size_t j = 0; j < shown.size(); ++j) {
      const double r =
          risk.correlation[shown[i] - risk.holdings.data()][shown[j] - risk.holdings.data()];
      svg += fmt::format(
          R"(<rect x="{0}" y="{1}" width="{2}" height="{2}" fill="{3}" fill-opacity="{4:.2f}"><title>{5:.2f}</title></rect>)",
          kMargin + j * cell, kMargin + i * cell, cell - 1, r < 0 ? kBlue : kRed,
          0.85 * std::abs(r), r);
      if (cell >= 36 && i != j) {
        svg += fmt::format(
            R"(<text x="{}" y="{}" dy="4" text-anchor="middle" style="fill:#1c2127">{:.2f}</text>)",
            kMargin + j * cell + cell / 2, middle, r);
      }
    }
  }
  return fmt::format(
      R"(<p>Orange pairs move together, and blue pairs against each other.</p><svg style="max-width:{0}px" viewBox="0 0 {0} {0}" )"
      R"(role="img" aria-label="Correlations">{1}</svg>)",
      kMargin + shown.size() * cell, svg);
}

}  // namespace

std::string PortfolioSummary::html() const {
  TableRows figures;
  for (const auto& [label, value] : details()) {
    figures.push_back({label, value});
  }
  const std::vector<const HoldingRisk*> shown = largest(*this);
  const std::string which =
      shown.size() < risk.holdings.size()
          ? fmt::format(": the {} that matter most, of {}", shown.size(), risk.holdings.size())
          : "";
  const auto first_warnings =
      std::span(risk.warnings).first(std::min<std::size_t>(risk.warnings.size(), 3));
  std::string body = lead(*this) + html_warnings({first_warnings.begin(), first_warnings.end()}) +
                     "<h2>Who causes it" + which + "</h2>\n" + contributions_table(*this, shown);
  body += shock ? shock_section(*this, *shock) : "";
  body += risk.rows.empty() ? "" : "<h2>The back-test</h2>\n" + back_test_chart(*this);
  body += "<h2>Correlations" + which + "</h2>\n" + heat_map(risk, shown);
  if (risk.warnings.size() > first_warnings.size()) {
    body +=
        "<h2>More warnings</h2>\n" +
        html_warnings({risk.warnings.begin() + std::ssize(first_warnings), risk.warnings.end()});
  }
  body += "<h2>The details</h2>\n" + html_table(figures);
  return html_page("The book's risk" + (risk.rows.empty() ? "" : " at " + risk.rows.back().time),
                   body);
}

}  // namespace svpf::detail
