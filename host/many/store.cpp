#include "host/many/store.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "host/io/checkpoint/outputs.hpp"
#include "host/text/message.hpp"
#include "host/text/sha256.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

namespace fs = std::filesystem;

std::string made(const std::string& folder) {
  std::error_code error;
  if (fs::create_directories(folder, error); error) {
    throw InputError(message("cannot make the store '{}': {}", folder, error.message()));
  }
  return folder + "/.store";
}

}  // namespace

std::uint64_t series_seed(std::uint64_t seed, std::string_view name) {
  // A spreadsheet keeps a number of this length whole.
  return std::stoull(sha256(fmt::format("{} {}", seed, name)).substr(0, kHashFigures), nullptr, 16);
}

std::string store_stem(const std::string& folder, std::string_view name) {
  // The hash keeps apart names that differ only in case, or in what a file name cannot hold.
  std::string readable;
  for (const char c : name) {
    const bool plain = is_letter(c) || is_digit(c);
    readable += plain ? std::string(1, c) : readable.ends_with('_') ? "" : "_";
  }
  return fmt::format("{}/{}-{}", folder, readable.substr(0, 60),
                     sha256(name).substr(0, kHashFigures));
}

StoreLock::StoreLock(std::string folder)
    : folder_(std::move(folder)), lock_(made(folder_), "the store '" + folder_ + "'") {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    const fs::path& path = entry.path();
    if (path.extension() == ".tmp" && path.stem().stem().extension() == ".svpf") {
      fs::remove(path);  // what a kill left of a checkpoint
    }
  }
}

std::vector<Message> StoreLock::others_than(std::span<const std::string> names) const {
  std::set<std::string> others;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    if (entry.path().extension() == ".svpf") {
      others.insert(entry.path().stem());
    }
  }
  for (const std::string& name : names) {
    others.erase(fs::path(store_stem(folder_, name)).filename());
  }
  std::vector<std::string> named;
  for (auto at = others.begin(); at != others.end() && named.size() < 5; ++at) {
    named.push_back(at->substr(0, at->rfind('-')));
  }
  if (named.empty()) {
    return {};
  }
  return {message("The store holds {} series that the input does not: {}{}. They stay as they are.",
                  others.size(), fmt::join(named, ", "),
                  others.size() > named.size() ? ", ..." : "")};
}

SessionPaths store_paths(const std::string& stem) {
  const std::string checkpoint = stem + ".svpf";
  return {stem + ".csv", checkpoint, fs::exists(checkpoint) ? checkpoint : "", true};
}

}  // namespace svpf::detail
