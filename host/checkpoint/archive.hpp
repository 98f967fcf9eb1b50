// A little-endian binary encoding. One `fields` function for each struct serves both directions.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "svpf/errors.hpp"

namespace svpf::detail {

static_assert(std::endian::native == std::endian::little);

/// Throws InputError unless a checkpoint's contents pass a check.
inline void require_sound(bool sound, const char* what) {
  if (!sound) {
    throw InputError(std::string("the checkpoint is damaged (") + what +
                     "); restore a copy, or run again without --resume");
  }
}

template <class T>
concept Plain = std::is_arithmetic_v<T> || std::is_enum_v<T>;

class Writer {
 public:
  std::string bytes;

  template <class... T>
  void operator()(const T&... values) {
    (put(values), ...);
  }

 private:
  template <class T>
  void put(const T& value) {
    if constexpr (Plain<T>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else if constexpr (requires { value.has_value(); }) {
      put(value.has_value());
      if (value) {
        put(*value);
      }
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else if constexpr (requires { value.begin(); }) {
      if constexpr (!requires { std::tuple_size<T>::value; }) {
        put(std::uint64_t{value.size()});
      }
      for (const auto& item : value) {
        put(item);
      }
    } else {
      fields(*this, const_cast<T&>(value));
    }
  }
};

class Reader {
 public:
  std::string_view bytes;

  template <class... T>
  void operator()(T&... values) {
    (get(values), ...);
  }

  template <class T>
  T take() {
    T value{};
    get(value);
    return value;
  }

 private:
  template <class T>
  void get(T& value) {
    if constexpr (Plain<T>) {
      require_sound(bytes.size() >= sizeof value, "it ends early");
      std::memcpy(&value, bytes.data(), sizeof value);
      bytes.remove_prefix(sizeof value);
    } else {
      fields(*this, value);
    }
  }

  void get(bool& value) {
    const auto byte = take<std::uint8_t>();
    require_sound(byte <= 1, "a flag is neither 0 nor 1");
    value = byte == 1;
  }

  template <class T>
  void get(std::optional<T>& value) {
    value = take<bool>() ? std::optional(take<T>()) : std::nullopt;
  }

  template <class T, std::size_t size>
  void get(std::array<T, size>& values) {
    for (T& value : values) {
      get(value);
    }
  }

  // Items are added one by one, so a wrong count runs out of bytes before it runs out of memory.
  template <class T>
  void get(std::vector<T>& values) {
    values.clear();
    for (auto count = take<std::uint64_t>(); count > 0; --count) {
      values.push_back(take<T>());
    }
  }

  template <class T>
  void get(std::map<std::string, T>& values) {
    for (auto count = take<std::uint64_t>(); count > 0; --count) {
      get(values[take<std::string>()]);
    }
  }

  void get(std::string& text) {
    const auto size = take<std::uint64_t>();
    require_sound(size <= bytes.size(), "it ends early");
    text = bytes.substr(0, size);
    bytes.remove_prefix(size);
  }
};

}  // namespace svpf::detail
