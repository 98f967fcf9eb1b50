#include "host/report/tables.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "host/filter/path_simulation.hpp"
#include "host/io/rows/steps_csv.hpp"

namespace svpf::detail {
namespace {

/// Neighbours in the cloud are often of one family.
auto shuffled(auto items, const Filter& filter) {
  std::shuffle(items.begin(), items.end(), std::mt19937_64(filter.options().seed));
  return items;
}

}  // namespace

Frame smoothed_table(std::span<const Smoothed> smoothed) {
  Frame table{{"x_mean", "x_sd", "volatility", "volatility_low", "volatility_high"}};
  for (const auto& [x, volatility, low, high] : smoothed) {
    table.add(std::array{x.mean, x.sd, volatility, low, high});
  }
  return table;
}

void past_parts(const Filter& filter, std::span<const Observation> data, std::size_t count,
                const std::function<void(const Frame&)>& take) {
  double number = 0;
  filter.smoothed_paths(data, count, [&](const SmoothedPath& path) {
    Frame table{model_of(filter)->state_names};
    table.names.insert(table.names.begin(), "path");
    std::vector<std::span<const double>> columns(path.states.begin(), path.states.end());
    if (!path.volatility.empty()) {
      table.names.emplace_back("volatility");
      columns.emplace_back(path.volatility);
    }
    ++number;
    for (std::size_t t = 0; t < data.size(); ++t) {
      table.numbers.push_back(number);
      for (const std::span<const double> column : columns) {
        table.numbers.push_back(column[t]);
      }
    }
    take(table);
  });
}

Frame past_table(const Filter& filter, std::span<const Observation> data, std::size_t count,
                 const std::function<void()>& poll) {
  Frame table;
  past_parts(filter, data, count, [&](const Frame& part) {
    table.names = part.names;
    table.add(part.numbers);
    poll();
  });
  return table;
}

Frame draws_table(const Filter& filter, std::size_t count) {
  Frame table{model_of(filter)->state_names};
  for (const std::string& name : filter.parameter_names()) {
    table.names.push_back(name);
  }
  for (const std::vector<double>& draw : shuffled(filter.draw(count), filter)) {
    table.add(draw);
  }
  return table;
}

Frame term_table(std::span<const Horizon> term) {
  if (term.empty()) {
    return {};
  }
  Frame table{{"periods", "volatility", "volatility_low", "volatility_high", "period_variance",
               "variance"}};
  for (const TailRisk& tail : term[0].sum.tails) {
    table.names.insert(table.names.end(),
                       {"var_" + level_name(tail.level), "es_" + level_name(tail.level)});
  }
  table.names.insert(table.names.end(), {"total_volatility", "realized_low", "realized_high"});
  double periods = 0;
  for (const Horizon& each : term) {
    table.add(std::array{++periods, each.volatility, each.volatility_low, each.volatility_high,
                         each.variance, each.sum.variance});
    for (const TailRisk& tail : each.sum.tails) {
      table.add(std::array{tail.value_at_risk, tail.expected_shortfall});
    }
    table.add(std::array{each.total_volatility, each.realized_low, each.realized_high});
  }
  return table;
}

Frame paths_table(std::span<const Simulation> paths, std::size_t earlier) {
  Frame table{{"path", "step", "y", "x", "cumulative"}};
  auto number = static_cast<double>(earlier);
  for (const auto& [x, y] : paths) {
    ++number;
    double cumulative = 0;
    for (std::size_t t = 0; t < y.size(); ++t) {
      table.add(std::array{number, static_cast<double>(t + 1), y[t], x[t], cumulative += y[t]});
    }
  }
  return table;
}

void future_parts(const Filter& filter, int periods, std::size_t count,
                  const std::function<void(const Frame&)>& take) {
  const double year = forecast_origin(filter, 0, 0).annual_scale();
  std::size_t earlier = 0;
  stream_paths(filter, periods, count, [&](const std::vector<Simulation>& some) {
    const Frame paths = paths_table(some, std::exchange(earlier, earlier + some.size()));
    Frame table{paths.names};
    table.names.emplace_back("volatility");
    for (std::size_t t = 0; t < paths.rows(); ++t) {
      table.add(paths.row(t));
      const Simulation& path = some[t / periods];
      table.numbers.push_back(
          year * (path.sd.empty() ? std::exp(path.x[t % periods] / 2) : path.sd[t % periods]));
    }
    take(table);
  });
}

Frame future_table(const Filter& filter, int periods, std::size_t count,
                   const std::function<void()>& poll) {
  Frame table;
  future_parts(filter, periods, count, [&](const Frame& part) {
    table.names = part.names;
    table.numbers.reserve(count * periods * part.names.size());
    table.add(part.numbers);
    poll();
  });
  return table;
}

}  // namespace svpf::detail
