#pragma once

#include <stdexcept>

namespace svpf {

/// The data or the options are wrong. The message names the cause and what settles it.
struct InputError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// The GPU is absent, too small or has failed.
struct DeviceError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The filter cannot go on. The message names the observation; earlier estimates stand.
struct FilterError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace svpf
