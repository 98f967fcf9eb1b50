// The options that the commands share, with their names and their checks.
#pragma once

#include <functional>

#include "host/session/settings.hpp"

namespace svpf::detail {

struct Setting {
  using Edit = std::function<void(Settings&, const std::string&)>;

  std::string name;
  std::string value;  ///< its placeholder in the help; empty for a flag
  std::string help;
  Edit edit;

  /// An InputError gets the name put first.
  void apply(Settings& settings, const std::string& text) const;
};

struct SettingGroup {
  std::string heading;
  std::vector<Setting> settings;

  void option(const std::string& name, const std::string& value, const std::string& help,
              const Setting::Edit& edit);
  void flag(const std::string& name, const std::string& help,
            const std::function<void(Settings&)>& edit);
};

SettingGroup input_settings();
SettingGroup model_settings(const std::string& model = "sv");  ///< --model, --fixed, --seed
SettingGroup hardware_settings();   ///< --particles, --backend, --device, --threads
SettingGroup algorithm_settings();  ///< how to filter and learn
SettingGroup risk_settings();
SettingGroup tail_settings();

}  // namespace svpf::detail
