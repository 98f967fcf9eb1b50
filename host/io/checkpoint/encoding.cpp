#include "host/io/checkpoint/encoding.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>

#include "host/filter/engine.hpp"
#include "host/io/checkpoint/document.hpp"
#include "host/io/checkpoint/version_1.hpp"
#include "host/model/data.hpp"
#include "host/text/names.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::uint32_t kVersion = 2;
constexpr std::size_t kHeaderBytes = kMagic.size() + sizeof(std::uint32_t) + sizeof(std::uint64_t);
constexpr std::string_view kLedgerTag = "svpf ledger 2\n";
constexpr std::string_view kVersion1LedgerTag = "svpf ledger\n";

std::uint32_t checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

/// The format's version, and what lies between the header and the checksum.
std::pair<std::uint32_t, std::string_view> open_envelope(std::string_view bytes) {
  if (bytes.empty() || !kMagic.starts_with(bytes.substr(0, kMagic.size()))) {
    throw InputError("that file is not an svpf checkpoint");
  }
  require_sound(bytes.size() >= kHeaderBytes + sizeof(std::uint32_t), "it is cut short");
  std::string_view header = bytes.substr(kMagic.size());
  const auto version = take_number<std::uint32_t>(header);
  require_sound(take_number<std::uint64_t>(header) == bytes.size(),
                "it is cut short, or has grown");
  const std::string_view body = bytes.substr(0, bytes.size() - sizeof(std::uint32_t));
  bytes.remove_prefix(body.size());
  require_sound(take_number<std::uint32_t>(bytes) == checksum(body), "its checksum does not match");
  if (version < 1 || version > kVersion) {
    throw InputError(fmt::format(
        "the checkpoint has format version {}, and this svpf reads up to {}; upgrade svpf", version,
        kVersion));
  }
  return {version, body.substr(kHeaderBytes)};
}

bool sound(const Grid& grid) {
  const auto end = grid.log_mass.begin() + std::clamp(grid.size, 0, kNodes);
  return grid.size >= 0 && grid.size <= kNodes &&
         (grid.size == 0 || (std::isfinite(grid.first + kNodes * grid.step) && grid.step > 0)) &&
         std::all_of(grid.log_mass.begin(), end, [](float mass) { return mass < 1; }) &&
         std::all_of(end, grid.log_mass.end(), [](float mass) { return mass == -kInfinity; });
}

bool fit(const SavedLaws& laws, const Population& population, const Binding& model) {
  const std::size_t filters = population.seen > 0 ? population.thetas.size() : 0;
  const std::size_t size = population.bank.size;
  const bool sized = model.banked() && filters > 0
                         ? std::has_single_bit(size) && size >= kTile && size <= kMostInFilter
                         : size == 0;
  return sized && laws.grids.size() == (model.gridded ? filters : 0) &&
         laws.normals.size() == (model.nearly_normal ? filters : 0) &&
         laws.particles.size() == filters * model.states * size;
}

/// A checksum catches accidents. These checks keep even a forged file from misleading the code.
void check_state(const Engine& engine, const SavedLaws& laws) {
  const std::vector<Grid>& grids = laws.grids;
  const FilterState& state = engine.state;
  const Population& population = state.population;
  const bool keeps_history = engine.policy.refreshes && state.has_cloud;
  require_sound(std::abs(state.units.level) <= 400 && std::abs(state.units.typical) <= 400,
                "its units are out of range");
  require_sound(state.has_cloud ? state.pending.empty() : state.cursor.index == 0,
                "its warm-up does not fit its steps");
  require_sound(state.history.size() == (keeps_history ? state.cursor.index : 0) &&
                    (!keeps_history || state.next_refresh > state.cursor.index) &&
                    std::all_of(state.history.begin(), state.history.end(),
                                [](const Sample& s) { return s.depth >= 1 && s.depth <= 140; }),
                "its history does not fit its steps");
  require_sound(population.thetas.size() == population.log_weights.size() &&
                    population.seen <= state.history.size() &&
                    std::all_of(grids.begin(), grids.end(), sound) &&
                    std::all_of(population.log_weights.begin(), population.log_weights.end(),
                                [](double log_weight) { return log_weight < kInfinity; }) &&
                    (!keeps_history || population.ess() > 0 ||
                     (engine.model->banked() && population.thetas.empty() && population.seen == 0)),
                "its small filters are not valid");
  require_sound(fit(laws, population, *engine.model), "its small filters do not fit the model");
  const Calendar& calendar = state.calendar;
  require_sound(
      state.cursor.seasons.sound() && calendar.periods_per_year > 0 &&
          std::all_of(calendar.first_times.begin(), calendar.first_times.end(),
                      [](std::int64_t time) { return time > -kLatest && time < kLatest; }),
      "its times are out of range");
  check_observations(*engine.model, state.pending);
  const Estimate& last = state.last;
  require_sound(!engine.started() || (std::ssize(last.states) == engine.model->states &&
                                      std::ssize(last.parameters) == engine.model->size()),
                "its last estimate does not fit the model");
  require_sound(!state.prospect || (engine.forecasts_each_step() &&
                                    std::ssize(state.prospect->parameters) == engine.model->size()),
                "its expected return does not fit the model");
  require_sound(
      std::ranges::all_of(state.breaches,
                          [&](const Breaches& level) { return level.pits <= state.cursor.index; }),
      "its back-test is longer than its history");
  require_sound(!last.risk || last.risk->next.tails.size() == engine.options.risk.levels.size(),
                "its last forecast does not fit the levels");
}

template <class Real>
void read_cloud(std::string_view& bytes, CloudMemory& cloud, std::uint32_t particles) {
  std::vector<double> column(particles);
  for (int k = 0; k < cloud.columns(); ++k) {
    std::generate(column.begin(), column.end(), [&] { return take_number<Real>(bytes); });
    cloud.write(k, column);
  }
}

void write_cloud(std::string& bytes, const CloudMemory& cloud, std::uint32_t particles, bool wide) {
  const std::size_t each = cloud.columns() * (wide ? sizeof(double) : sizeof(float));
  bytes.reserve(bytes.size() + each * particles + sizeof(std::uint32_t));
  for (int k = 0; k < cloud.columns(); ++k) {
    for (const double value : cloud.read(k)) {
      wide ? put_number(bytes, value) : put_number(bytes, static_cast<float>(value));
    }
  }
}

void restore_cloud(std::string_view& bytes, const Engine& engine, const Control& control,
                   bool wide) {
  Cloud& cloud = *engine.cloud;
  (wide ? read_cloud<double> : read_cloud<float>)(bytes, cloud, engine.options.particles);
  require_sound(cloud.measure(engine.state.cursor.previous).ess > 0, "its cloud has no weight");
  if (wide || engine.placement.hardware.backend == BackendKind::reference) {
    return;
  }
  // The stored centres and shift, not the ones just measured, lead on to the same bytes.
  const Control found = cloud.control();
  const double log_ratio =
      std::log(control.total / found.total) + (static_cast<double>(control.shift) - found.shift);
  require_sound(std::abs(log_ratio) < 0.01 && control.total > 0.5 && control.total < 1e20 &&
                    std::abs(control.unit * control.total * 0x1p-62 - 1) < 1e-6,
                "its weights do not add up");
  cloud.restore(control);
}

/// Leaves the cloud's columns in `rest`.
Stored read_stored(std::string_view bytes, std::string_view& rest) {
  std::uint32_t version = 0;
  std::tie(version, rest) = open_envelope(bytes);
  if (version == 1) {
    return read_version_1(rest);
  }
  Stored stored;
  read_document(take_bytes(rest, take_number<std::uint64_t>(rest)), stored);
  return stored;
}

}  // namespace

std::string attachment_of(std::string_view bytes) {
  std::string_view rest;
  return read_stored(bytes, rest).attachment;
}

std::string encode_checkpoint(const Filter& filter, std::string_view attachment) {
  const Engine& engine = Access::engine(filter);
  engine.require_intact();
  const FilterState& state = engine.state;
  const bool wide = engine.placement.hardware.backend == BackendKind::reference;
  SavedLaws laws = state.population.seen > 0 ? engine.likelihoods->save() : SavedLaws();
  const std::string document = write_document(
      Stored{filter.model_name(), engine.options, state, std::string(attachment),
             std::move(laws.grids), wide, state.has_cloud ? engine.cloud->control() : Control(),
             std::move(laws.normals), std::move(laws.particles)});

  std::string bytes(kMagic);
  put_number(bytes, kVersion);
  put_number(bytes, std::uint64_t{0});  // the length, once it is known
  put_number(bytes, std::uint64_t{document.size()});
  bytes += document;
  if (state.has_cloud) {
    write_cloud(bytes, *engine.cloud, engine.options.particles, wide);
  }
  const std::uint64_t size = bytes.size() + sizeof(std::uint32_t);
  std::memcpy(&bytes[kHeaderBytes - sizeof size], &size, sizeof size);
  put_number(bytes, checksum(bytes));
  return bytes;
}

Restored decode_checkpoint(std::string_view bytes, Hardware hardware, Model model) {
  std::string_view rest;
  Stored stored = read_stored(bytes, rest);
  model = model ? model : builtin_model(printable(stored.model));
  if (stored.model != model->name) {
    throw InputError(fmt::format("the checkpoint is of model '{}', not '{}'",
                                 printable(stored.model), model->name));
  }
  const Options& options = stored.options;
  require_sound(!name_of(options.resampling).empty() && !name_of(options.start).empty(),
                "an option is unknown");
  require_sound(!stored.state.has_cloud || rest.size() / 8 >= options.particles, "it ends early");

  auto engine = std::make_unique<Engine>(model, options, hardware, std::move(stored.state));
  const SavedLaws laws{std::move(stored.grids), std::move(stored.normals),
                       std::move(stored.particles)};
  check_state(*engine, laws);
  if (engine->likelihoods) {
    engine->likelihoods->load(laws);
  }
  if (engine->state.has_cloud) {
    restore_cloud(rest, *engine, stored.control, stored.wide);
  }
  require_sound(rest.empty(), "it has bytes to spare");
  return {Access::wrap(std::move(engine)), std::move(stored.attachment)};
}

std::string encode_ledger(const Ledger& ledger) {
  return std::string(kLedgerTag) + write_document(ledger);
}

std::optional<Ledger> decode_ledger(std::string_view attachment) {
  Ledger ledger;
  if (attachment.starts_with(kLedgerTag)) {
    read_document(attachment.substr(kLedgerTag.size()), ledger);
  } else if (attachment.starts_with(kVersion1LedgerTag)) {
    ledger = read_version_1_ledger(attachment.substr(kVersion1LedgerTag.size()));
  } else {
    return std::nullopt;
  }
  const auto in_range = [](const Row& row) {
    const auto& [day, clock] = row.stamp;
    return (day == Stamp::kNoDay || std::abs(day) < 400'000) && clock.microseconds >= 0 &&
           clock.microseconds <= kMicrosecondsADay;
  };
  require_sound(std::all_of(ledger.rows.begin(), ledger.rows.end(), in_range) &&
                    !name_of(ledger.format.date_order).empty() &&
                    !name_of(ledger.options.date_order.value_or(DateOrder::ymd)).empty(),
                "its dates are out of range");
  require_sound(std::ranges::is_sorted(ledger.joins, {}, &Join::row), "its rows are out of order");
  return ledger;
}

}  // namespace svpf::detail
