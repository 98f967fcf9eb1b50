#include <fmt/format.h>

#include "svpf/filter.hpp"
#include "svpf/models/arch.hpp"
#include "svpf/models/sv.hpp"
#include "svpf/models/sv_leverage.hpp"
#include "svpf/models/sv_t.hpp"

namespace svpf {

Model builtin_model(std::string_view name) {
  if (name == Sv::name) {
    return make_model(Sv{});
  }
  if (name == SvT::name) {
    return make_model(SvT{});
  }
  if (name == SvLeverage::name) {
    return make_model(SvLeverage{});
  }
  if (name == Arch::name) {
    return make_model(Arch{});
  }
  throw InputError(
      fmt::format("there is no model '{}'; choose sv, sv-t, sv-leverage or arch", name));
}

}  // namespace svpf
