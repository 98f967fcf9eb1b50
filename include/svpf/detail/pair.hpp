// A struct that had two members when it was released still unpacks as `auto [a, b] = ...`.
#pragma once

#include <tuple>
#include <utility>

namespace svpf::detail {

template <std::size_t index, class First, class Second>
constexpr decltype(auto) one_of(First&& first, Second&& second) {
  return std::get<index>(
      std::forward_as_tuple(std::forward<First>(first), std::forward<Second>(second)));
}

}  // namespace svpf::detail
