#include <fmt/compile.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "host/cli/book_flags.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/interrupts.hpp"
#include "host/cli/values.hpp"
#include "host/io/rows/draft_file.hpp"
#include "host/portfolio/held_book.hpp"
#include "host/portfolio/shock.hpp"
#include "host/report/portfolio_summary.hpp"
#include "host/report/progress.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

struct PortfolioRequest : BookRequest {
  std::string holdings;
  std::string value_column;
  std::string paths;
  std::string covariance;
  std::vector<Move> shock;
  std::size_t sample = 4000;

  /// Throws InputError if it asks what only holdings can answer.
  void check_holdings() const {
    if (holdings.empty() && (covariance.empty() || horizon > 1 || !shock.empty() ||
                             !(value_column + paths + output + table + report).empty())) {
      throw InputError("--holdings is required; only --covariance needs none");
    }
  }
};

Move parse_move(const std::string& text) {
  const std::size_t at = text.rfind('=');
  if (at == std::string::npos || at == 0) {
    throw InputError("write each move like AAPL=-7, in percent; not '" + printable(text) + "'");
  }
  std::string_view size = trim(std::string_view(text).substr(at + 1));
  size.remove_suffix(size.ends_with('%') ? 1 : 0);
  size.remove_prefix(size.starts_with('+') ? 1 : 0);
  return {std::string(trim(std::string_view(text).substr(0, at))), parse_real(std::string(size))};
}

/// Returns what was written: how many `rows`, and the last one's `time` and `series`.
Json write_covariances(const std::string& path, const HeldBook& book) {
  DraftFile file(path);
  file.write("time,a,b,covariance\n");
  std::size_t rows = 0;
  CovarianceRow last;
  std::vector<std::string> cells;
  book.covariances([&](const CovarianceRow& row) {
    if (row.series != last.series) {
      cells.resize(row.series.size());
      std::ranges::transform(row.series, cells.begin(), csv_text);
    }
    fmt::memory_buffer text;
    for (std::size_t k = 0; k < row.matrix.size(); ++k) {
      fmt::format_to(fmt::appender(text), FMT_COMPILE("{},{},{},{}\n"), row.time,
                     cells[k / cells.size()], cells[k % cells.size()], row.matrix[k]);
    }
    file.write({text.data(), text.size()});
    last = {row.time, row.series, {}};
    ++rows;
  });
  file.publish();
  return {{"rows", rows}, {"time", last.time}, {"series", last.series}};
}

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
  request.check_holdings();
  check_moves(request.shock);
  check_portfolio(settings, 1, request.horizon);
  Book market = read_book(request.files, settings.input, request.book);
  HoldingsOptions reading{settings.input.decimal, request.value_column};
  std::ranges::transform(market.members, std::back_inserter(reading.series), &Member::name);
  const bool holds = !request.holdings.empty();
  const HoldingsRead read = holds ? holdings_in(request.holdings, reading) : HoldingsRead();
  check_portfolio(settings, holds ? read.names().size() : market.members.size(), request.horizon);
  market.files.insert(market.files.end(), holds ? 1 : 0, request.holdings);
  request.check_outputs(settings.files_and(market.files), {request.paths, request.covariance});
  const std::vector<Member> members =
      members_held(market, read, request.shock, !request.store.empty());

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
  const HeldBook book(margins, holds ? read : margins.none_of_each(), request.horizon,
                      request.shock);
  PortfolioSummary summary{book.risk(),     settings.model, settings.options,
                           request.horizon, read.column,    read.counts};
  if (!request.shock.empty()) {
    advise(summary.risk, summary.shock.emplace(book.shock()).advice);
  }
  const Json matrices =
      request.covariance.empty() ? Json() : write_covariances(request.covariance, book);
  progress.reset();
  advise(summary.risk, market.warnings);
  summary.risk.warnings = texts(summary.risk.advice, as_flag);
  warn_of_many(summary.risk.advice);
  if (holds) {
    print(request.json ? json_text(summary.json()) : summary.text());
  } else if (request.json) {
    print(json_text({{"covariance", matrices}, {"warnings", summary.risk.warnings}}));
  } else {
    print(labelled("Covariances",
                   fmt::format("{} matrices; that of {} has {} series", grouped(matrices["rows"]),
                               matrices["time"].get<std::string>(), matrices["series"].size())));
  }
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
  command.option(
      "--holdings", "FILE",
      "Each series and its value in money, negative if short; with dates, the book at each",
      into(request->holdings));
  command.option("--shock", "A=-7,B=-3", "What if these prices move by so many percent next",
                 [request](const std::string& text) {
                   std::ranges::transform(parse_list(text), std::back_inserter(request->shock),
                                          parse_move);
                 });
  command.option("--value-column", "NAME", "The holdings' column of money, where that is in doubt",
                 into(request->value_column));
  const SharedFlags flags = add_book_flags(command, *request, "sv2", false);
  command.option("--table", "TABLE.csv", "One line for each holding", into(request->table));
  command.option("--output", "ROWS.csv", "The book's profit and risk at each date",
                 into(request->output));
  command.option("--report", "OUT.html", "One page, with the loss first", into(request->report));
  command.option("--paths", "PATHS.csv", "Joint scenarios of the returns, up to --horizon",
                 into(request->paths));
  command.option("--covariance", "FILE.csv",
                 "Each date's covariances of the next returns; needs no holdings",
                 into(request->covariance));
  command.option(
      "--sample", "N", "How many paths to write; default: 4000",
      [request](const std::string& text) { request->sample = parse_count(text, 1, 1'000'000); });
  command.run([request, flags] { return run_portfolio(*request, flags.apply({.model = "sv2"})); });
}

}  // namespace svpf::detail
