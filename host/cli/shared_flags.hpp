#pragma once

#include <memory>

#include "host/cli/command.hpp"
#include "host/cli/settings.hpp"
#include "host/session/session.hpp"

namespace svpf::detail {

/// Declares groups of settings, and records those given as edits, so that they can go on top of a
/// command's defaults or be checked against a checkpoint's settings.
class SharedFlags {
 public:
  SharedFlags(Command& command, const std::vector<SettingGroup>& groups);

  /// Also makes any `--device` this thread's own.
  [[nodiscard]] Settings apply(Settings base = {}) const;

  /// Throws InputError for a flag that would change the stored model, filter or series.
  void require_suited(const Session& session) const;

  /// Throws InputError, with the reason, if a flag of the group was given.
  void forbid(const SettingGroup& group, const std::string& reason) const;

 private:
  using Given = std::vector<std::pair<Setting, std::string>>;

  std::shared_ptr<Given> given_ = std::make_shared<Given>();
};

}  // namespace svpf::detail
