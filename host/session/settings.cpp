#include "host/session/settings.hpp"

#include <fmt/ranges.h>
#include <algorithm>
#include <filesystem>

#include "host/model/binding.hpp"
#include "host/model/builtin_models.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {

void Settings::choose_model(const std::string& text) {
  own_model = is_builtin(text) ? nullptr : chosen_model(text);
  model = own_model ? own_model->name : text;
}

void Settings::choose_events(const std::vector<std::string>& names, bool alone) {
  if (!news.empty()) {
    options.events = news.dates_of(names, alone);
  }
}

Settings& Settings::choose_events(const std::string& file) {
  std::vector<std::string> names{input.column};
  for (const auto& entry : input.where) {
    names.push_back(entry.second);
  }
  names.push_back(std::filesystem::path(file).stem());
  choose_events(names, true);
  return *this;
}

void Settings::match_inputs(const Binding& chosen) {
  const std::vector<std::string>& names = chosen.input_names;
  if (!names.empty() &&
      (input.inputs.empty() || std::ranges::is_permutation(input.inputs, names))) {
    input.inputs = names;
  }
  for (std::size_t k = 0; k < input.inputs.size(); ++k) {
    const auto found = std::ranges::find(names, input.inputs[k]);
    if (found != names.end() && found - names.begin() != static_cast<std::ptrdiff_t>(k)) {
      throw InputError(message("model '{}' takes the inputs {}; give <inputs> in that order",
                               chosen.name, printable(fmt::to_string(fmt::join(names, ", ")))));
    }
  }
}

void Settings::check_measure() const {
  if (!input.realized.empty() && !the_model()->measured) {
    throw InputError(message("<realized> needs <model=sv2x>"));
  }
}

}  // namespace svpf::detail
