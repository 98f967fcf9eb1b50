#include "host/checkpoint/encoding.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>

#include "host/checkpoint/archive.hpp"
#include "host/checkpoint/fields.hpp"
#include "host/filter/loop.hpp"
#include "host/filter/names.hpp"
#include "host/input/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::uint32_t kVersion = 1;
constexpr std::size_t kHeaderBytes = kMagic.size() + sizeof(std::uint32_t) + sizeof(std::uint64_t);
constexpr std::string_view kLedgerTag = "svpf ledger\n";

std::uint32_t checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

/// What lies between the header and the checksum.
std::string_view open_envelope(std::string_view bytes) {
  if (bytes.empty() || !kMagic.starts_with(bytes.substr(0, kMagic.size()))) {
    throw InputError("that file is not an svpf checkpoint");
  }
  require_sound(bytes.size() >= kHeaderBytes + sizeof(std::uint32_t), "it is cut short");
  Reader header{bytes.substr(kMagic.size())};
  const auto version = header.take<std::uint32_t>();
  require_sound(header.take<std::uint64_t>() == bytes.size(), "it is cut short, or has grown");
  const std::string_view body = bytes.substr(0, bytes.size() - sizeof(std::uint32_t));
  require_sound(Reader{bytes.substr(body.size())}.take<std::uint32_t>() == checksum(body),
                "its checksum does not match");
  if (version != kVersion) {
    throw InputError(fmt::format(
        "the checkpoint has format version {}, and this svpf reads version {}; upgrade svpf",
        version, kVersion));
  }
  return body.substr(kHeaderBytes);
}

bool sound(const Grid& grid) {
  const auto end = grid.log_mass.begin() + std::clamp(grid.size, 0, kNodes);
  return grid.size >= 0 && grid.size <= kNodes &&
         (grid.size == 0 || (std::isfinite(grid.first + kNodes * grid.step) && grid.step > 0)) &&
         std::all_of(grid.log_mass.begin(), end, [](float mass) { return mass < 1; }) &&
         std::all_of(end, grid.log_mass.end(), [](float mass) { return mass == -kInfinity; });
}

/// A checksum catches accidents. These checks keep even a forged file from misleading the code.
void check_state(const Loop& loop, const std::vector<Grid>& grids) {
  const LoopState& state = loop.state();
  const Population& population = state.population;
  const bool keeps_history = loop.policy().refreshes && state.has_cloud;
  require_sound(std::abs(state.level) <= 400, "its units are out of range");
  require_sound(state.has_cloud ? state.pending.empty() : state.cursor.index == 0,
                "its warm-up does not fit its steps");
  require_sound(state.history.size() == (keeps_history ? state.cursor.index : 0) &&
                    (!keeps_history || state.next_refresh > state.cursor.index) &&
                    std::all_of(state.history.begin(), state.history.end(),
                                [](const Sample& s) { return s.depth >= 1 && s.depth <= 140; }),
                "its history does not fit its steps");
  require_sound(population.thetas.size() == population.log_weights.size() &&
                    population.seen <= state.history.size() &&
                    grids.size() == (population.seen > 0 ? population.thetas.size() : 0) &&
                    std::all_of(grids.begin(), grids.end(), sound) &&
                    std::all_of(population.log_weights.begin(), population.log_weights.end(),
                                [](double log_weight) { return log_weight < kInfinity; }) &&
                    (!keeps_history || population.ess() > 0),
                "its quadrature filters are not valid");
  const Estimate& last = state.last;
  require_sound(!loop.started() || (std::ssize(last.states) == loop.model()->states &&
                                    std::ssize(last.parameters) == loop.model()->size()),
                "its last estimate does not fit the model");
  require_sound(!last.risk || last.risk->next.tails.size() == loop.options().risk.levels.size(),
                "its last forecast does not fit the levels");
}

template <class Real>
void read_cloud(Reader& reader, Backend& backend, std::uint32_t particles) {
  std::vector<double> column(particles);
  for (int k = 0; k < backend.columns(); ++k) {
    std::generate(column.begin(), column.end(), [&] { return reader.take<Real>(); });
    backend.write(k, column);
  }
}

void restore_cloud(Reader& reader, const Loop& loop, bool wide) {
  Backend& backend = loop.backend();
  const auto control = reader.take<Control>();
  (wide ? read_cloud<double> : read_cloud<float>)(reader, backend, loop.options().particles);
  require_sound(backend.measure(loop.state().cursor.previous).ess > 0, "its cloud has no weight");
  if (wide || backend.kind() == BackendKind::reference) {
    return;
  }
  // The stored centres and shift, not the ones just measured, lead on to the same bytes.
  const Control found = backend.control();
  const double log_ratio =
      std::log(control.total / found.total) + (static_cast<double>(control.shift) - found.shift);
  require_sound(std::abs(log_ratio) < 0.01 && control.total > 0.5 && control.total < 1e20 &&
                    std::abs(control.unit * control.total * 0x1p-62 - 1) < 1e-6,
                "its weights do not add up");
  backend.restore(control);
}

}  // namespace

std::string encode_checkpoint(const Filter& filter, std::string_view attachment) {
  const Loop& loop = Access::loop(filter);
  loop.require_intact();
  const Backend& backend = loop.backend();
  const bool wide = backend.kind() == BackendKind::reference;

  Writer writer{std::string(kMagic)};
  writer(kVersion, std::uint64_t{0}, filter.model_name(), loop.options(), loop.state(), attachment,
         loop.state().population.seen > 0 ? backend.grids() : std::vector<Grid>(), wide);
  if (loop.state().has_cloud) {
    writer(backend.control());
    const std::size_t each = backend.columns() * (wide ? sizeof(double) : sizeof(float));
    writer.bytes.reserve(writer.bytes.size() + each * loop.options().particles + kHeaderBytes);
    for (int k = 0; k < backend.columns(); ++k) {
      for (const double value : backend.read(k)) {
        wide ? writer(value) : writer(static_cast<float>(value));
      }
    }
  }
  const std::uint64_t size = writer.bytes.size() + sizeof(std::uint32_t);
  std::memcpy(&writer.bytes[kHeaderBytes - sizeof size], &size, sizeof size);
  writer(checksum(writer.bytes));
  return std::move(writer.bytes);
}

Restored decode_checkpoint(std::string_view bytes, Hardware hardware, Model model) {
  Reader reader{open_envelope(bytes)};
  const auto name = reader.take<std::string>();
  auto options = reader.take<Options>();
  auto state = reader.take<LoopState>();
  auto attachment = reader.take<std::string>();
  const auto grids = reader.take<std::vector<Grid>>();
  const bool wide = reader.take<bool>();
  model = model ? model : builtin_model(printable(name));
  if (name != model->name) {
    throw InputError(
        fmt::format("the checkpoint is of model '{}', not '{}'", printable(name), model->name));
  }
  require_sound(!name_of(options.resampling).empty() && !name_of(options.start).empty(),
                "an option is unknown");
  require_sound(!state.has_cloud || reader.bytes.size() / 8 >= options.particles, "it ends early");

  auto loop = std::make_unique<Loop>(model, std::move(options), hardware, std::move(state));
  check_state(*loop, grids);
  loop->backend().set_grids(grids);
  if (loop->state().has_cloud) {
    restore_cloud(reader, *loop, wide);
  }
  require_sound(reader.bytes.empty(), "it has bytes to spare");
  return {Access::wrap(std::move(loop)), std::move(attachment)};
}

std::string encode_ledger(const Ledger& ledger) {
  Writer writer{std::string(kLedgerTag)};
  writer(ledger);
  return std::move(writer.bytes);
}

std::optional<Ledger> decode_ledger(std::string_view attachment) {
  if (!attachment.starts_with(kLedgerTag)) {
    return std::nullopt;
  }
  auto ledger = Reader{attachment.substr(kLedgerTag.size())}.take<Ledger>();
  const auto in_range = [](const Row& row) {
    const auto& [day, clock] = row.stamp;
    return (day == Stamp::kNoDay || std::abs(day) < 400'000) && clock.microseconds >= 0 &&
           clock.microseconds <= kMicrosecondsADay;
  };
  require_sound(std::all_of(ledger.rows.begin(), ledger.rows.end(), in_range) &&
                    !name_of(ledger.format.date_order).empty() &&
                    !name_of(ledger.options.date_order.value_or(DateOrder::ymd)).empty(),
                "its dates are out of range");
  return ledger;
}

}  // namespace svpf::detail
