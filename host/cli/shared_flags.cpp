#include "host/cli/shared_flags.hpp"

#include <fmt/format.h>

#include "host/backends/factory/placement.hpp"
#include "host/model/binding.hpp"

namespace svpf::detail {

SharedFlags::SharedFlags(Command& command, const std::vector<SettingGroup>& groups) {
  for (const auto& [heading, settings] : groups) {
    command.group(heading);
    for (const Setting& setting : settings) {
      const auto record = [given = given_, setting](const std::string& text) {
        given->emplace_back(setting, text);
      };
      if (setting.value.empty()) {
        command.flag(setting.name, setting.help, [record] { record(""); });
      } else {
        command.option(setting.name, setting.value, setting.help, record);
      }
    }
  }
}

Settings SharedFlags::apply(Settings base) const {
  for (const auto& [setting, text] : *given_) {
    setting.apply(base, text);
  }
  settle_on(base.hardware);
  base.input.measures = base.the_model()->measured;
  base.match_inputs(*base.the_model());
  return base;
}

void SharedFlags::require_suited(const Session& session) const {
  for (const auto& [setting, text] : *given_) {
    Settings edited = session.settings();
    setting.apply(edited, text);
    edited.match_inputs(*edited.the_model());
    if (!session.suits(edited)) {
      throw InputError(fmt::format(
          "{} differs from the checkpoint, which holds its own options; drop it, or run again "
          "without --resume",
          setting.name));
    }
  }
}

void SharedFlags::forbid(const SettingGroup& group, const std::string& reason) const {
  for (const auto& given : *given_) {
    for (const Setting& setting : group.settings) {
      if (setting.name == given.first.name) {
        throw InputError(fmt::format("{} {}", setting.name, reason));
      }
    }
  }
}

}  // namespace svpf::detail
