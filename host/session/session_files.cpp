#include "host/session/session_files.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "host/io/checkpoint/files.hpp"
#include "host/io/input/overlap.hpp"
#include "host/io/rows/steps_csv.hpp"
#include "host/session/old_rows.hpp"
#include "host/text/message.hpp"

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
  const bool alike = header_continues(line, header);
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
  const Stamp now = stamp_of(first.time);
  const Stamp then = stamp_of(time_in(old_row));
  if (now.dated() && then.dated()) {
    return now.universal() <= then.universal();
  }
  const std::string row = step_row(first);
  return old_row.starts_with(row.substr(0, row.find(',', row.find(',') + 1) + 1));
}

bool comes_before(const std::string& time, const std::string& other) {
  return stamp_of(time).dated() ? stamp_of(time).universal() < stamp_of(other).universal()
                                : std::pair(time.size(), time) < std::pair(other.size(), other);
}

/// Whether these rows hold all that the checkpoint at `path` has seen.
bool covers(const std::string& path, const SeenRows& seen, std::span<const Row> rows) {
  try {
    std::optional<SeenRows> old = decode_seen_rows(read_attachment(path));
    if (!old || old->rows.empty() || old->format.dated != seen.format.dated) {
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

SessionFiles::SessionFiles(SessionPaths names) : paths(std::move(names)) {
  if (!paths.checkpoint.empty()) {
    require_checkpoint_target(paths.checkpoint);
    locks_.emplace_back(paths.checkpoint);
  }
  if (is_plain_file(paths.output)) {
    if (fs::exists(paths.output)) {
      const TextFile writable(paths.output, true);
    } else {
      require_replaceable(paths.output);
    }
    locks_.emplace_back(paths.output);
  }
}

void SessionFiles::expect(const Filter& filter, const std::string& last_time, std::size_t taken,
                          const SeenRows& seen, std::span<const Row> fresh) {
  header_ = step_header(filter);
  after_ = filter.started() ? last_time : "";
  last_count_ = taken + fresh.size();
  std::vector<Row> all = seen.rows;
  last_stamp_ = !fresh.empty() ? fresh.back().stamp : all.empty() ? Stamp() : all.back().stamp;
  std::error_code ignored;
  if (is_checkpoint(paths.checkpoint) && !fs::equivalent(paths.checkpoint, paths.resume, ignored)) {
    all.insert(all.end(), fresh.begin(), fresh.end());
    loses_checkpoint_ = !covers(paths.checkpoint, seen, all);
  }
  if (!paths.output.empty() && !is_plain_file(paths.output)) {
    open_rows(nullptr);
  }
}

bool SessionFiles::reaches(const std::string& time) const {
  if (const Stamp stamp = stamp_of(time); stamp.dated()) {
    return last_stamp_.dated() && stamp.universal() <= last_stamp_.universal();
  }
  return std::strtoull(time.c_str(), nullptr, 10) <= last_count_;
}

void SessionFiles::keep(const std::string& path) {
  const bool could_resume = paths.resume.empty() && !paths.checkpoint.empty();
  notices.push_back(message("'{}' held history that this run does not, so it is kept as '{}'.",
                            path, keep_beside(path)) +
                    message(could_resume ? " To go on from a checkpoint, give <resume>." : ""));
}

/// A resumed run goes on after the checkpoint's last row, and writes any later ones again.
void SessionFiles::open_rows(const Estimate* first) {
  const std::string& path = paths.output;
  if (paths.store && again_) {
    rows_.emplace(draft_.emplace(path).name());
    rows_->write(header_);
    return;
  }
  if (paths.store) {  // Whatever follows is of a run that was killed.
    rows_.emplace(path, true);
    fs::resize_file(path, continued_ ? stored_bytes : 0);
    rows_->write(continued_ ? "" : header_);
    return;
  }
  const OldRows old = is_plain_file(path) ? read_old_rows(path, header_, after_) : OldRows();
  const bool keeps_start = old.kept || (first != nullptr && begins_by(*first, old.first));
  if (!old.first.empty() && !(keeps_start && (old.last_time == after_ || reaches(old.last_time)))) {
    keep(path);
    if (!old.kept && !after_.empty() && comes_before(old.last_time, after_)) {
      notices.push_back(message(
          "Its rows end at {}, and the checkpoint at {}. The rows between them are not in either "
          "file; to have them all, run again without <resume>.",
          old.last_time, after_));
    }
  } else if (!old.kept && !old.first.empty() && Draft::possible(path)) {
    replaces_until_ = old.last_time;
    rows_.emplace(draft_.emplace(path).name());
    rows_->write(header_);
    return;
  }
  if (old.kept) {
    fs::resize_file(path, *old.kept);
    continued_ = true;
    spare_columns_ = std::ranges::count(header_, ',') + 1 - old.columns;
  }
  rows_.emplace(path, old.kept.has_value());
  if (!old.kept) {
    rows_->write(header_);
  }
}

void SessionFiles::write(const Estimate& estimate) {
  if (paths.output.empty()) {
    return;
  }
  if (!rows_) {
    open_rows(&estimate);
  }
  std::string row = step_row(estimate, paths.store ? 17 : 9);
  for (std::ptrdiff_t k = 0; k < spare_columns_; ++k) {
    row.replace(row.rfind(','), std::string::npos, "\n");
  }
  rows_->write(row, !paths.store);
  if (paths.store) {
    stored_bytes += row.size();
    stored_checksum = checksum(row, stored_checksum);
  }
  if (!replaces_until_.empty() && !comes_before(estimate.time, replaces_until_)) {
    replaces_until_.clear();
  }
}

void SessionFiles::continue_after(std::string_view rows) {
  continued_ = !after_.empty();
  rows = continued_ ? rows : header_;
  stored_bytes = rows.size();
  stored_checksum = checksum(rows);
}

void SessionFiles::publish() {
  if (!draft_) {
    return;
  }
  if (!replaces_until_.empty()) {
    keep(paths.output);
  }
  rows_->sync();
  draft_->publish();
  draft_.reset();
}

void SessionFiles::save(std::string_view checkpoint) {
  if (!rows_ && !paths.output.empty()) {
    open_rows(nullptr);
  }
  if (!paths.store) {
    publish();
  }
  if (paths.checkpoint.empty()) {
    return;
  }
  if (rows_) {
    rows_->sync();  // A checkpoint must never be ahead of its rows.
  }
  if (std::exchange(loses_checkpoint_, false)) {
    keep(paths.checkpoint);
  }
  replace_file(paths.checkpoint, checkpoint);
  publish();  // A store's old rows must last as long as the checkpoint that vouches for them.
}

}  // namespace svpf::detail
