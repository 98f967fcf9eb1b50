// The flags that several commands share.
#pragma once

#include <memory>

#include "host/cli/command.hpp"
#include "svpf/series.hpp"

namespace svpf::detail {

struct Settings {
  InputOptions input;
  std::string model = "sv";
  Options options;
  Hardware hardware;
};

/// Declares flags, and records those given as edits, so that they can go on top of a command's
/// defaults or be checked against a checkpoint's settings.
class SharedFlags {
 public:
  explicit SharedFlags(Command& command) : command_(&command) {}

  SharedFlags& input();
  SharedFlags& model();      ///< --model, --fixed, --seed
  SharedFlags& hardware();   ///< --particles, --backend, --threads
  SharedFlags& algorithm();  ///< how to filter and learn
  SharedFlags& risk();

  [[nodiscard]] Settings apply(Settings base = {}) const;

  /// Throws InputError for a flag that would change the stored model, filter or series.
  void require_compatible(const Settings& stored) const;

 private:
  using Edit = std::function<void(Settings&, const std::string&)>;
  struct Given {
    std::string name;
    std::string value;
    Edit edit;
  };

  void option(const std::string& name, const std::string& value, const std::string& help,
              const Edit& edit);
  void flag(const std::string& name, const std::string& help,
            const std::function<void(Settings&)>& edit);

  Command* command_;  ///< only while declaring
  std::shared_ptr<std::vector<Given>> given_ = std::make_shared<std::vector<Given>>();
};

}  // namespace svpf::detail
