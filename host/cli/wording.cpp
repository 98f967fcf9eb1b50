#include "host/cli/wording.hpp"

#include <algorithm>
#include <iostream>
#include <map>

namespace svpf::detail {

std::string as_flag(const Message::Part& option) {
  if (option.option == "kind") {
    return "--" + option.text;
  }
  const std::map<std::string, std::string> renamed{{"priors", "prior"},
                                                   {"jitter_intercept", "jitter alpha"}};
  std::string flag =
      "--" + (renamed.contains(option.option) ? renamed.at(option.option) : option.option);
  std::replace(flag.begin(), flag.end(), '_', '-');
  if (option.text.empty()) {
    return flag;
  }
  const bool spaced = option.text.find(' ') != std::string::npos && !option.text.starts_with('\'');
  return flag + (option.text.starts_with('-') ? "=" : " ") +
         (spaced ? "'" + option.text + "'" : option.text);
}

void warn(const std::vector<Message>& warnings) {
  for (const Message& warning : warnings) {
    std::cerr << "svpf: warning: " << warning.text(as_flag) << '\n';
  }
}

}  // namespace svpf::detail
