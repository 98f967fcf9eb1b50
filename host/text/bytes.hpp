// The numbers of a checkpoint, and the error for one that is damaged.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "svpf/errors.hpp"

namespace svpf::detail {

static_assert(std::endian::native == std::endian::little);

/// Throws InputError unless a checkpoint's contents pass a check.
inline void require_sound(bool sound, const char* what) {
  if (!sound) {
    throw InputError(std::string("the checkpoint is damaged (") + what +
                     "); restore a copy, or filter the data afresh");
  }
}

inline std::string_view take_bytes(std::string_view& bytes, std::uint64_t count) {
  require_sound(count <= bytes.size(), "it ends early");
  const std::string_view first = bytes.substr(0, count);
  bytes.remove_prefix(count);
  return first;
}

template <class Number>
Number take_number(std::string_view& bytes) {
  Number value{};
  std::memcpy(&value, take_bytes(bytes, sizeof value).data(), sizeof value);
  return value;
}

template <class Number>
void put_number(std::string& bytes, Number value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace svpf::detail
