#include "host/cli/settings.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "host/cli/python_model.hpp"
#include "host/cli/values.hpp"
#include "host/filter/policy.hpp"
#include "host/model/builtin_models.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

using Text = const std::string&;

/// Calls `take(name, value)` for each item of "a=1,b=2".
void for_each_named(Text list, const char* example, const std::function<void(Text, Text)>& take) {
  std::vector<std::string> seen;
  for (const std::string& item : parse_list(list)) {
    const std::vector<std::string> sides = parse_list(item, '=');
    if (sides.size() != 2) {
      throw InputError(fmt::format("write '{}' like {}", item, example));
    }
    if (std::find(seen.begin(), seen.end(), sides[0]) != seen.end()) {
      throw InputError(fmt::format("{} is given twice", sides[0]));
    }
    seen.push_back(sides[0]);
    take(sides[0], sides[1]);
  }
}

void set_prior(Settings& settings, Text text) {
  if (text == "default" || text == "casarin-marin") {
    settings.options.casarin_marin_prior = text != "default";
    return;
  }
  constexpr const char* kExample = "mu=0:3,phi=20:1.5, or as default or casarin-marin";
  for_each_named(text, kExample, [&](Text name, Text pair) {
    const std::vector<std::string> numbers = parse_list(pair, ':');
    if (numbers.size() != 2) {
      throw InputError(fmt::format("{} needs two numbers, like {}", name, kExample));
    }
    settings.options.priors[name] = {parse_real(numbers[0]), parse_real(numbers[1])};
  });
}

void set_kind(Settings& settings, SeriesKind kind) {
  if (settings.input.kind.value_or(kind) != kind) {
    throw InputError(
        fmt::format("the series is already taken as {}", name_of(*settings.input.kind)));
  }
  settings.input.kind = kind;
}

char parse_separator(Text text) {
  for (const auto& [name, separator] : {std::pair{"comma", ','},
                                        {"semicolon", ';'},
                                        {"tab", '\t'},
                                        {"\\t", '\t'},
                                        {"space", ' '}}) {
    if (text == name) {
      return separator;
    }
  }
  if (text.size() != 1) {
    throw InputError("give one character, or comma, semicolon, tab or space");
  }
  return text[0];
}

/// The summary promises `var_99` and `es_99`, so that level is always among them.
void set_levels(Settings& settings, Text text) {
  std::vector<double>& levels = settings.options.risk.levels;
  levels.clear();
  for (const std::string& item : parse_list(text + ",0.99")) {
    if (std::find(levels.begin(), levels.end(), parse_real(item)) == levels.end()) {
      levels.push_back(parse_real(item));
    }
  }
}

void set_ahead(Settings& settings, Text text) {
  std::set<int> periods;
  for (const std::string& item : parse_list(text)) {
    periods.insert(static_cast<int>(parse_count(item, 1, 250)));
  }
  settings.options.risk.ahead.assign(periods.begin(), periods.end());
}

}  // namespace

void Setting::apply(Settings& settings, Text text) const {
  try {
    edit(settings, text);
  } catch (const InputError& error) {
    throw InputError(message("{}: ", name) + error.message);
  }
}

void SettingGroup::option(Text name, Text value, Text help, const Setting::Edit& edit) {
  settings.push_back({name, value, help, edit});
}

void SettingGroup::flag(Text name, Text help, const std::function<void(Settings&)>& edit) {
  settings.push_back({name, "", help, [edit](Settings& s, Text) { edit(s); }});
}

SettingGroup input_settings() {
  SettingGroup group{"Input"};
  group.option("--column", "NAME|NUMBER", "The column to read; numbers start at 1",
               [](Settings& s, Text v) { s.input.column = v; });
  group.flag("--prices", "The values are prices, to become 100 log returns",
             [](Settings& s) { set_kind(s, SeriesKind::prices); });
  group.flag("--returns", "The values are returns, in any units",
             [](Settings& s) { set_kind(s, SeriesKind::returns); });
  group.flag("--simple-returns", "The values are simple returns, to become 100 log(1 + r)",
             [](Settings& s) { s.input.simple_returns = true; });
  group.flag("--demean", "Take the mean off the returns",
             [](Settings& s) { s.input.demean = true; });
  group.option("--realized", "COLUMN",
               "A realized variance for sv2x, in place of the high and the low",
               [](Settings& s, Text v) { s.input.realized = v; });
  group.option("--inputs", "COLUMN,...", "The columns of a model's inputs, in its order",
               [](Settings& s, Text v) { s.input.inputs = parse_list(v); });
  group.option("--from", "DATE", "The first row to read",
               [](Settings& s, Text v) { s.input.from = v; });
  group.option("--to", "DATE", "The last row to read", [](Settings& s, Text v) { s.input.to = v; });
  group.option("--encoding", "NAME", "For example windows-1251",
               [](Settings& s, Text v) { s.input.encoding = v; });
  group.option("--separator", "CHARACTER", "Or comma, semicolon, tab or space",
               [](Settings& s, Text v) { s.input.separator = parse_separator(v); });
  group.option("--decimal", choices<Decimal>(), "The decimal mark",
               [](Settings& s, Text v) { s.input.decimal = parse_name<Decimal>(v); });
  group.option("--date-order", choices<DateOrder>(), "The order of day, month and year",
               [](Settings& s, Text v) { s.input.date_order = parse_name<DateOrder>(v); });
  group.option("--missing", "TEXT", "A cell that means a missing value; may be repeated",
               [](Settings& s, Text v) { s.input.missing.push_back(v); });
  group.option("--duplicates", choices<Duplicates>(), "Which row of a repeated date to keep",
               [](Settings& s, Text v) { s.input.duplicates = parse_name<Duplicates>(v); });
  group.flag("--sort", "Accept dates in any order", [](Settings& s) { s.input.sort = true; });
  group.option("--where", "NAME=VALUE",
               "Keep the rows whose column NAME holds VALUE; may be repeated",
               [](Settings& s, Text v) {
                 const std::size_t equals = v.find('=');
                 if (equals == 0 || equals == std::string::npos) {
                   throw InputError("write it like ticker=AAPL");
                 }
                 s.input.where[v.substr(0, equals)] = v.substr(equals + 1);
               });
  group.flag("--drop-stale", "Leave out rows that repeat the price before",
             [](Settings& s) { s.input.drop_stale = true; });
  group.option("--skip", "[NAME=]DATE", "Treat that date's return as missing; may be repeated",
               [](Settings& s, Text v) { s.input.skip.push_back(v); });
  return group;
}

SettingGroup model_settings(Text model) {
  SettingGroup group{"Model"};
  group.option("--model", fmt::format("{}|FILE", fmt::join(builtin_names(), "|")),
               "Built in, or a compiled model of your own; default: " + model,
               [](Settings& s, Text v) {
                 s.choose_model(compiled_if_python(v));
                 s.files.push_back(file_of_model(v));
               });
  group.option("--fixed", "NAME=VALUE,...", "Known parameters, like mu=-0.9,phi=0.97,sigma=0.16",
               [](Settings& s, Text v) {
                 for_each_named(v, "phi=0.97", [&](Text name, Text value) {
                   s.options.fixed[name] = parse_real(value);
                 });
               });
  group.option("--seed", "S", "Default: 1",
               [](Settings& s, Text v) { s.options.seed = parse_count(v, 0, UINT64_MAX); });
  return group;
}

SettingGroup hardware_settings() {
  SettingGroup group{"Computation"};
  group.option("--particles", "N", "How many particles",
               [](Settings& s, Text v) { s.options.particles = parse_count(v, 1, kMaxParticles); });
  group.option("--backend", choices<BackendKind>(), "Default: the best present",
               [](Settings& s, Text v) { s.hardware.backend = parse_name<BackendKind>(v); });
  group.option(
      "--device", "N", "The GPU's number in `svpf devices`; default: 0",
      [](Settings& s, Text v) { s.hardware.device = static_cast<int>(parse_count(v, 0, 1023)); });
  group.option(
      "--threads", "K", "Threads of the host; default: every core",
      [](Settings& s, Text v) { s.hardware.threads = static_cast<int>(parse_count(v, 0, 1024)); });
  return group;
}

SettingGroup algorithm_settings() {
  SettingGroup group{"Algorithm"};
  group.option("--algorithm", choices<Algorithm>(), "Default: auto",
               [](Settings& s, Text v) { s.options.algorithm = parse_name<Algorithm>(v); });
  group.flag("--no-refresh", "Make no refresh after the warm-up",
             [](Settings& s) { s.options.refresh = false; });
  group.option("--resampling", choices<Resampling>(), "Default: systematic",
               [](Settings& s, Text v) { s.options.resampling = parse_name<Resampling>(v); });
  group.option("--ess-threshold", "SHARE", "Resample below this share of the particles",
               [](Settings& s, Text v) { s.options.ess_threshold = parse_real(v); });
  group.option("--bandwidth", "H", "The jitter's bandwidth, from 0 to 1",
               [](Settings& s, Text v) { s.options.bandwidth = parse_real(v); });
  group.option("--jitter", "mu|alpha", "Jitter the level (default) or the intercept",
               [](Settings& s, Text v) {
                 if (v != "mu" && v != "alpha") {
                   throw InputError("give mu or alpha");
                 }
                 s.options.jitter_intercept = v == "alpha";
               });
  group.option("--prior", "PRIOR",
               "default, casarin-marin, or like mu=0:3,phi=20:1.5,sigma=2.5:0.025", set_prior);
  group.option("--warmup", "N", "Observations before the filter starts; default: 100",
               [](Settings& s, Text v) { s.options.warmup = parse_count(v, 2, 1'000'000); });
  group.option("--start", choices<StartMethod>(),
               "How the warm-up draws the cloud; default: refresh",
               [](Settings& s, Text v) { s.options.start = parse_name<StartMethod>(v); });
  return group;
}

SettingGroup risk_settings() {
  SettingGroup group{"Risk"};
  group.option("--levels", "P,...", "Levels of VaR and ES, besides 0.99", set_levels);
  group.option("--band", "P", "The probability inside each credible band; default: 0.9",
               [](Settings& s, Text v) { s.options.risk.band = parse_real(v); });
  group.option("--periods-per-year", "N", "For annualising; default: by the dates, or 252",
               [](Settings& s, Text v) { s.options.risk.periods_per_year = parse_real(v); });
  group.flag("--seasonal", "Allow for the time of day, and for the bar that opens a session",
             [](Settings& s) { s.options.seasonal = true; });
  group.option("--events", "FILE",
               "The dates of planned news, whose returns get a scale of their own",
               [](Settings& s, Text v) {
                 s.news = read_events(v);
                 s.files.push_back(v);
               });
  group.option("--ahead", "H,...", "In every row, forecast the sums of this many returns too",
               set_ahead);
  group.flag("--no-risk", "Forecast only at the end: no risk columns, no back-test",
             [](Settings& s) { s.options.risk.each_step = false; });
  return group;
}

SettingGroup tail_settings() {
  SettingGroup group{"Event"};
  group.option(
      "--horizon", "DAYS", "The most periods that the loss may take; required",
      [](Settings& s, Text v) { s.tail.horizon = static_cast<int>(parse_count(v, 1, 10'000)); });
  group.option("--loss", "L", "The cumulative loss, in the units of the returns; required",
               [](Settings& s, Text v) { s.tail.loss = parse_real(v); });
  group.option("--method", choices<TailMethod>(), "Default: fixed-effort",
               [](Settings& s, Text v) { s.tail.method = parse_name<TailMethod>(v); });
  return group;
}

}  // namespace svpf::detail
