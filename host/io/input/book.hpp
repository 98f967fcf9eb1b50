// The series of a wide table, of a long one, or of many files.
#pragma once

#include "host/io/input/table.hpp"
#include "svpf/many.hpp"

namespace svpf::detail {

struct Member {
  std::string name;
  /// Takes the format of any rows that these continue. Throws InputError if they cannot be read.
  std::function<SeriesInput(const std::optional<Format>&)> load;
};

struct Book {
  std::vector<Member> members;
  std::vector<Message> warnings{};
  std::vector<std::string> files{};
};

/// A folder stands for the files in it. Of several files, one that cannot be read is a member that
/// fails to load.
Book read_book(std::span<const std::string> paths, const InputOptions& options,
               const BookOptions& book, const std::function<void()>& poll = {});

/// Keeps the members of these names, in their order. `what` gave them.
void select_members(Book& book, std::span<const std::string> names, const std::string& what);

/// Throws InputError if two have one name.
void require_distinct_names(std::span<const Member> members);

/// They refer to `series`.
std::vector<Member> members_of(std::span<const NamedSeries> series);

}  // namespace svpf::detail
