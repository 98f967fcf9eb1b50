#include "svpf/series.hpp"

#include "host/io/input/doubts.hpp"
#include "host/io/input/table.hpp"
#include "host/text/message.hpp"

namespace svpf {

Series detail::returns_of(SeriesInput input) {
  SeenRows seen{.options = input.seen.options};
  seen.open(input.seen.format, input.seen.rows);
  seen.check(input.seen.rows);
  seen.rows = std::move(input.seen.rows);
  Series series{seen.format.column, seen.format.kind, seen.observations()};
  advise(series, input.warnings);
  advise(series, doubts_and_gaps(seen));
  if (series.returns.empty()) {
    throw InputError("there is only one price, and a return needs two");
  }
  return series;
}

Series read_series(const std::string& path, const InputOptions& options,
                   const std::function<void()>& poll) {
  detail::RowReader reader(path, options, {.poll = poll});
  std::vector<detail::Row> rows = reader.next().value_or(std::vector<detail::Row>());
  return detail::returns_of({{options, reader.format(), 0, std::move(rows)}, reader.warnings()});
}

}  // namespace svpf
