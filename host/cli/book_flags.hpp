// What `svpf many` and `svpf portfolio` both take.
#pragma once

#include "host/cli/shared_flags.hpp"
#include "svpf/many.hpp"

namespace svpf::detail {

struct BookRequest {
  std::vector<std::string> files;
  BookOptions book;
  std::string store;
  std::string output;
  std::string table;
  std::string report;
  int horizon = 1;
  bool json = false;

  /// Throws InputError unless these, and `more`, can be written without harm to the `inputs`.
  void check_outputs(const std::vector<std::string>& inputs,
                     std::vector<std::string> more = {}) const;
};

/// Declares all but the three files of output. `request` must outlive the command, and `model` is
/// its default.
SharedFlags add_book_flags(Command& command, BookRequest& request, const char* model,
                           bool looks_ahead = true);

/// Prints the first few, and counts the rest.
void warn_of_many(std::vector<Message> warnings);

/// Sets a member of a request to an option's text.
inline auto into(std::string& member) {
  return [&member](const std::string& text) { member = text; };
}

}  // namespace svpf::detail
