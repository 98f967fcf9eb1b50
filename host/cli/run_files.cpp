#include "host/cli/run_files.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "host/cli/commands.hpp"
#include "host/filter/inspect.hpp"
#include "host/io/checkpoint/files.hpp"
#include "host/io/input/overlap.hpp"
#include "host/io/output/steps_csv.hpp"

namespace svpf::detail {
namespace {

namespace fs = std::filesystem;

/// As opposed to a pipe or a device, which has no history.
bool is_plain_file(const std::string& path) {
  std::error_code ignored;
  return !path.empty() && path != "-" && !fs::is_other(path, ignored);
}

/// What a file of rows holds.
struct OldRows {
  std::string first;  ///< the first row
  std::string last_time;
  std::optional<std::uintmax_t> kept;  ///< the bytes up to the end of the row to go on from
  std::ptrdiff_t columns = 0;
};

std::string time_in(const std::string& row) {
  return row.substr(0, row.find(','));
}

OldRows read_old_rows(const std::string& path, const std::string& header,
                      const std::string& after) {
  OldRows old;
  std::ifstream file(path, std::ios::binary);
  std::string line;
  if (!std::getline(file, line) || !line.starts_with("time,y,x_mean,")) {
    return old;
  }
  // An earlier release's rows lack the last columns.
  const bool alike =
      line + "\n" == header || (line.ends_with(",event") && header.starts_with(line));
  old.columns = std::ranges::count(line, ',') + 1;
  while (std::getline(file, line) && !file.eof()) {  // A kill may have left half a row.
    old.first = old.first.empty() ? line : old.first;
    old.last_time = time_in(line);
    if (alike && old.last_time == after && !old.kept) {
      old.kept = file.tellg();
    }
  }
  return old;
}

/// Counts begin again with each file, so they must have the same return too.
bool begins_by(const Estimate& first, const std::string& old_row) {
  const std::optional<Stamp> now = stamp_of(first.time);
  const std::optional<Stamp> then = stamp_of(time_in(old_row));
  if (now && then) {
    return now->universal() <= then->universal();
  }
  const std::string row = step_row(first);
  return old_row.starts_with(row.substr(0, row.find(',', row.find(',') + 1) + 1));
}

/// Whether these rows hold all that the checkpoint at `path` has seen.
bool covers(const std::string& path, const Ledger& ledger, std::span<const Row> rows) {
  try {
    std::optional<Ledger> old = decode_ledger(read_attachment(path));
    if (!old || old->rows.empty() || old->format.dated != ledger.format.dated) {
      return false;
    }
    old->reopen();
    const auto earlier = [&](const Row& row) {
      return !old->rows.empty() && row.stamp.universal() < old->rows.front().stamp.universal();
    };
    Overlap overlap;
    overlap.count(*old, {std::partition_point(rows.begin(), rows.end(), earlier), rows.end()});
    return overlap.whole();
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

RunFiles::RunFiles(const FilterRequest& request) : request_(request) {
  const auto outputs_and = [&](std::vector<std::string> paths) {
    paths.push_back(request.output);
    std::ranges::copy(request.products(), std::back_inserter(paths));
    return paths;
  };
  require_distinct(
      outputs_and({request.file == "-" ? "/dev/stdin" : request.file, request.checkpoint}));
  require_distinct(outputs_and({request.resume}));
  require_outputs(request.file, outputs_and({}));
  for (const std::string& path : request.products()) {
    if (!path.empty()) {
      require_replaceable(path);
    }
  }
  if (!request.checkpoint.empty()) {
    require_checkpoint_target(request.checkpoint);
    locks_.emplace_back(request.checkpoint);
  }
  if (is_plain_file(request.output)) {
    if (fs::exists(request.output)) {
      const TextFile writable(request.output, true);
    } else {
      require_replaceable(request.output);
    }
    locks_.emplace_back(request.output);
  }
}

void RunFiles::expect(const Filter& filter, const Ledger& ledger, std::span<const Row> fresh) {
  header_ = step_header(filter);
  after_ = filter.started() ? inspect(filter).last_time : "";
  last_count_ = inspect(filter).taken + fresh.size();
  std::vector<Row> all = ledger.rows;
  last_stamp_ = !fresh.empty() ? fresh.back().stamp : all.empty() ? Stamp() : all.back().stamp;
  std::error_code ignored;
  if (is_checkpoint(request_.checkpoint) &&
      !fs::equivalent(request_.checkpoint, request_.resume, ignored)) {
    all.insert(all.end(), fresh.begin(), fresh.end());
    loses_checkpoint_ = !covers(request_.checkpoint, ledger, all);
  }
  if (!request_.output.empty() && !is_plain_file(request_.output)) {
    open_rows(nullptr);
  }
}

bool RunFiles::reaches(const std::string& time) const {
  if (const std::optional<Stamp> stamp = stamp_of(time)) {
    return last_stamp_.day != Stamp::kNoDay && stamp->universal() <= last_stamp_.universal();
  }
  return std::strtoull(time.c_str(), nullptr, 10) <= last_count_;
}

void RunFiles::keep(const std::string& path) {
  notices_.push_back(message("'{}' held history that this run does not, so it is kept as '{}'.{}",
                             path, keep_beside(path),
                             request_.resume.empty() && !request_.checkpoint.empty()
                                 ? " To go on from a checkpoint, give --resume."
                                 : ""));
}

/// A resumed run goes on after the checkpoint's last row, and writes any later ones again.
void RunFiles::open_rows(const Estimate* first) {
  const std::string& path = request_.output;
  const OldRows old = is_plain_file(path) ? read_old_rows(path, header_, after_) : OldRows();
  const bool keeps_start = old.kept || (first != nullptr && begins_by(*first, old.first));
  if (!old.first.empty() && !(keeps_start && (old.last_time == after_ || reaches(old.last_time)))) {
    keep(path);
  }
  if (old.kept) {
    fs::resize_file(path, *old.kept);
    spare_columns_ = std::ranges::count(header_, ',') + 1 - old.columns;
  }
  rows_.emplace(path, old.kept.has_value());
  if (!old.kept) {
    rows_->write(header_);
  }
}

void RunFiles::write(const Estimate& estimate) {
  if (request_.output.empty()) {
    return;
  }
  if (!rows_) {
    open_rows(&estimate);
  }
  std::string row = step_row(estimate);
  for (std::ptrdiff_t k = 0; k < spare_columns_; ++k) {
    row.replace(row.rfind(','), std::string::npos, "\n");
  }
  rows_->write(row);
}

void RunFiles::save(std::string_view checkpoint) {
  if (!rows_ && !request_.output.empty()) {
    open_rows(nullptr);
  }
  if (request_.checkpoint.empty()) {
    return;
  }
  if (std::exchange(loses_checkpoint_, false)) {
    keep(request_.checkpoint);
  }
  replace_file(request_.checkpoint, checkpoint);
}

}  // namespace svpf::detail
