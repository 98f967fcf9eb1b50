#include "svpf/series.hpp"

#include "host/io/input/doubts.hpp"
#include "host/text/message.hpp"

namespace svpf {

Series read_series(const std::string& path, const InputOptions& options,
                   const std::function<void()>& poll) {
  detail::RowReader reader(path, options, {.poll = poll});
  std::vector<detail::Row> rows = reader.next().value_or(std::vector<detail::Row>());
  detail::SeenRows seen{.options = options};
  seen.open(reader.format(), rows);
  seen.check(rows);
  seen.rows = std::move(rows);
  Series series{seen.format.column, seen.format.kind, seen.observations()};
  detail::advise(series, reader.warnings());
  detail::advise(series, detail::doubts_and_gaps(seen));
  if (series.returns.empty()) {
    throw InputError("there is only one price, and a return needs two");
  }
  return series;
}

}  // namespace svpf
