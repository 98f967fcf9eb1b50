#include "host/session/settings.hpp"

#include <algorithm>
#include <filesystem>

#include "host/model/binding.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {

Settings& Settings::choose_events(const std::string& file) {
  if (named_events.empty()) {
    return *this;
  }
  std::vector<std::string> names{input.column, std::filesystem::path(file).stem()};
  for (const auto& entry : input.where) {
    names.push_back(entry.second);
  }
  const std::string& first = named_events[0].first;
  if (std::ranges::all_of(named_events, [&](const auto& event) { return event.first == first; })) {
    names.push_back(first);
  }
  options.events = {};
  for (const std::string& name : names) {
    options.events = std::max(options.events, events_of(named_events, name),
                              [](const auto& a, const auto& b) { return a.size() < b.size(); });
  }
  if (options.events.empty()) {
    throw InputError(
        message("<events> names series such as '{}', but not this one; give its dates alone, or "
                "head a column "
                "of remarks with another name than `series`",
                printable(first)));
  }
  return *this;
}

void Settings::check_measure() const {
  if (!input.realized.empty() && !the_model()->measured) {
    throw InputError(message("<realized> needs <model=sv2x>"));
  }
}

}  // namespace svpf::detail
