#include "host/io/checkpoint/outputs.hpp"

#include <algorithm>
#include <filesystem>

#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/checkpoint/files.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

namespace fs = std::filesystem;

bool names_a_file(const std::string& path) {
  std::error_code ignored;
  return !path.empty() && path != "-" && !fs::is_other(path, ignored);
}

bool same_file(const std::string& a, const std::string& b) {
  std::error_code ignored;
  return fs::equivalent(a, b, ignored) || target_of(a) / "" == target_of(b) / "";
}

/// A store names its files by a hash, which `start` must go before.
bool ends_in_hash(std::string_view stem, std::string_view start) {
  return stem.size() >= kHashFigures &&
         stem.substr(0, stem.size() - kHashFigures).ends_with(start) &&
         stem.find_first_not_of("0123456789abcdef", stem.size() - kHashFigures) == stem.npos;
}

bool is_stored(const fs::path& file, const std::string& store) {
  const fs::path folder = file.parent_path();
  const std::string name = file.filename();
  const std::string stem = name.substr(0, name.find('.'));
  const std::string kind = name.substr(stem.size());
  if (kind.starts_with(".copula") && ends_in_hash(stem, "")) {
    return folder.filename() == "portfolio";
  }
  const bool of_series =
      ends_in_hash(stem, "-") && (kind.starts_with(".csv") || kind.starts_with(".svpf"));
  if (name == ".store.lock" || (of_series && is_checkpoint(folder / (stem + ".svpf")))) {
    return true;
  }
  const auto is_folder = [&](const fs::path& path) {
    return same_file(path, store) || same_file(path, store + "/portfolio");
  };
  return !store.empty() && (is_folder(file) || (of_series && is_folder(folder)));
}

}  // namespace

void require_outside_stores(const std::string& path, const std::string& store) {
  if (names_a_file(path) && is_stored(target_of(path), store)) {
    throw InputError(
        message("'{}' is part of a store, and would be overwritten; choose another name", path));
  }
}

void require_apart(const std::vector<std::string>& inputs, const std::vector<std::string>& outputs,
                   const std::string& store) {
  std::vector<std::string> taken;
  std::ranges::copy_if(inputs, std::back_inserter(taken), names_a_file);
  for (const std::string& path : outputs) {
    if (!names_a_file(path)) {
      continue;
    }
    require_outside_stores(path, store);
    for (const std::string& written : {path, Draft::name_for(path)}) {
      if (std::ranges::any_of(taken,
                              [&](const auto& other) { return same_file(written, other); })) {
        throw InputError(
            message("'{}' is named twice, and would be overwritten; choose another name", written));
      }
      taken.push_back(written);
    }
  }
}

void require_outputs(std::vector<std::string> inputs, const std::vector<std::string>& outputs,
                     const std::string& store) {
  std::ranges::replace(inputs, std::string("-"), std::string("/dev/stdin"));
  require_apart(inputs, outputs, store);
  for (const std::string& path : outputs) {
    if (names_a_file(path) && is_checkpoint(path)) {
      throw InputError(
          message("'{}' is a checkpoint, and would be overwritten; choose another name", path));
    }
  }
}

}  // namespace svpf::detail
