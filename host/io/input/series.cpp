#include "svpf/series.hpp"

#include "host/io/input/doubts.hpp"
#include "host/text/message.hpp"

namespace svpf {

Series read_series(const std::string& path, const InputOptions& options,
                   const std::function<void()>& poll) {
  detail::RowReader reader(path, options, {.poll = poll});
  const std::vector<detail::Row> rows = reader.next().value_or(std::vector<detail::Row>());
  detail::Ledger ledger{.options = options};
  ledger.open(reader.format(), rows);
  ledger.check(rows);
  Series series{ledger.format.column, ledger.format.kind, ledger.append(rows)};
  detail::advise(series, reader.warnings());
  detail::advise(series, detail::doubts_about(ledger, series.returns));
  if (series.returns.empty()) {
    throw InputError("there is only one price, and a return needs two");
  }
  return series;
}

}  // namespace svpf
