#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "host/cli/book_flags.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/interrupts.hpp"
#include "host/cli/values.hpp"
#include "host/io/rows/draft_file.hpp"
#include "host/portfolio/portfolio.hpp"
#include "host/report/portfolio_summary.hpp"
#include "host/report/progress.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

struct PortfolioRequest : BookRequest {
  std::string holdings;
  std::string value_column;
  std::string paths;
  std::size_t sample = 4000;
};

void write_joint_paths(const PortfolioRequest& request, const HeldBook& book) {
  const std::vector<HoldingRisk>& holdings = book.risk().holdings;
  DraftFile file(request.paths);
  std::string text = "path,step";
  for (const HoldingRisk& each : holdings) {
    const std::string& name = each.holding.series;
    text += "," + csv_text(name == "path" || name == "step" ? name + " (series)" : name);
  }
  text += "\n";
  Progress progress(request.sample);
  std::size_t number = 0;
  book.paths(request.horizon, request.sample, [&](std::span<const double> path) {
    ++number;
    for (int step = 0; step < request.horizon; ++step) {
      text += fmt::format("{},{},{}\n", number, step + 1,
                          csv_cells(path.subspan(step * holdings.size(), holdings.size()), 7));
    }
    file.write(std::exchange(text, {}));
    progress.tick();
  });
  file.publish();
}

std::string holdings_csv(const PortfolioSummary& summary) {
  const Frame table = summary.holdings();
  std::string text = fmt::format("series,time,{}\n", fmt::join(table.names, ","));
  for (std::size_t k = 0; k < table.rows(); ++k) {
    const HoldingRisk& each = summary.risk.holdings[k];
    text += fmt::format("{},{},{}\n", csv_text(each.holding.series), each.time,
                        csv_cells(table.row(k), 12));
  }
  return text;
}

int run_portfolio(const PortfolioRequest& request, const Settings& settings) {
  check_portfolio(settings, 1, request.horizon);
  Book market = read_book(request.files, settings.input, request.book);
  HoldingsOptions reading{settings.input.decimal, request.value_column};
  std::ranges::transform(market.members, std::back_inserter(reading.series), &Member::name);
  const HoldingsRead read = holdings_in(request.holdings, reading);
  check_portfolio(settings, read.holdings.size(), request.horizon);
  market.files.push_back(request.holdings);
  request.check_outputs(settings.files_and(market.files), {request.paths});
  const std::vector<Member> members = members_held(market, read.holdings, !request.store.empty());

  std::optional<Progress> progress(members.size());
  catch_interrupts();
  const Margins margins(members, settings, request.store,
                        request.horizon > 1 || !request.paths.empty() ? request.horizon : 0,
                        [&](std::size_t done, std::size_t total) {
                          throw_if_interrupted();
                          if (progress) {
                            progress->reach(done, total);
                          }
                        });
  const HeldBook book(margins, margins.in_money(read), request.horizon);
  progress.reset();
  PortfolioSummary summary{book.risk(),     settings.model, settings.options,
                           request.horizon, read.column,    read.counts};
  summary.risk.advice.insert(summary.risk.advice.begin(), read.warnings.begin(),
                             read.warnings.end());
  summary.risk.advice.insert(summary.risk.advice.end(), market.warnings.begin(),
                             market.warnings.end());
  summary.risk.warnings = texts(summary.risk.advice, as_flag);
  warn_of_many(summary.risk.advice);
  print(request.json ? json_text(summary.json()) : summary.text());
  if (!request.output.empty()) {
    replace_file(request.output, summary.rows().csv(summary.times()));
  }
  if (!request.table.empty()) {
    replace_file(request.table, holdings_csv(summary));
  }
  if (!request.report.empty()) {
    replace_file(request.report, summary.html());
  }
  if (!request.paths.empty()) {
    write_joint_paths(request, book);
  }
  return 0;
}

}  // namespace

void add_portfolio(const Command& root) {
  Command command = root.add("portfolio", "Give the risk of a book of holdings, in money");
  const auto request = std::make_shared<PortfolioRequest>();
  command.option("--holdings", "FILE", "Each series and its value in money, negative if short",
                 into(request->holdings), true);
  command.option("--value-column", "NAME", "The holdings' column of money, where that is in doubt",
                 into(request->value_column));
  const SharedFlags flags = add_book_flags(command, *request, "sv2", false);
  command.option("--table", "TABLE.csv", "One line for each holding", into(request->table));
  command.option("--output", "ROWS.csv", "The book's profit and risk at each date",
                 into(request->output));
  command.option("--report", "OUT.html", "One page, with the loss first", into(request->report));
  command.option("--paths", "PATHS.csv", "Joint scenarios of the returns, up to --horizon",
                 into(request->paths));
  command.option(
      "--sample", "N", "How many paths to write; default: 4000",
      [request](const std::string& text) { request->sample = parse_count(text, 1, 1'000'000); });
  command.run([request, flags] { return run_portfolio(*request, flags.apply({.model = "sv2"})); });
}

}  // namespace svpf::detail
