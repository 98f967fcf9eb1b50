#include "host/text/sha256.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace svpf::detail {
namespace {

/// The first 32 bits of the fractions of the roots of the first primes.
template <std::size_t count>
std::array<std::uint32_t, count> root_fractions(double degree) {
  std::array<std::uint32_t, count> words{};
  int prime = 1;
  for (std::uint32_t& word : words) {
    for (int divisor = 0; divisor != prime;) {
      for (++prime, divisor = 2; prime % divisor != 0;) {
        ++divisor;
      }
    }
    word = static_cast<std::uint32_t>(std::fmod(std::pow(prime, 1 / degree), 1) * 0x1p32);
  }
  return words;
}

void compress(std::array<std::uint32_t, 8>& hash, std::string_view block) {
  using std::rotr;
  static const auto kRounds = root_fractions<64>(3);
  std::array<std::uint32_t, 64> w{};
  for (std::size_t at = 0; at < 64; ++at) {
    w[at / 4] = w[at / 4] << 8 | static_cast<unsigned char>(block[at]);
  }
  std::array<std::uint32_t, 8> state = hash;
  for (std::size_t t = 0; t < 64; ++t) {
    if (t >= 16) {
      w[t] = w[t - 16] + (rotr(w[t - 15], 7) ^ rotr(w[t - 15], 18) ^ w[t - 15] >> 3) + w[t - 7] +
             (rotr(w[t - 2], 17) ^ rotr(w[t - 2], 19) ^ w[t - 2] >> 10);
    }
    const auto [a, b, c, d, e, f, g, h] = state;
    const std::uint32_t first =
        h + (rotr(e, 6) ^ rotr(e, 11) ^ rotr(e, 25)) + ((e & f) ^ (~e & g)) + kRounds[t] + w[t];
    const std::uint32_t second =
        (rotr(a, 2) ^ rotr(a, 13) ^ rotr(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    state = {first + second, a, b, c, d + first, e, f, g};
  }
  std::ranges::transform(hash, state, hash.begin(), std::plus<>());
}

}  // namespace

std::string sha256(std::string_view text) {
  std::string padded = std::string(text) + '\x80';
  padded.resize((padded.size() + 71) / 64 * 64);
  for (std::size_t k = 0; k < 8; ++k) {
    padded[padded.size() - 1 - k] = static_cast<char>(8 * text.size() >> 8 * k);
  }
  auto hash = root_fractions<8>(2);
  for (std::size_t at = 0; at < padded.size(); at += 64) {
    compress(hash, std::string_view(padded).substr(at, 64));
  }
  return fmt::format("{:08x}", fmt::join(hash, ""));
}

}  // namespace svpf::detail
