// A market with one more row, which no store sees.
#pragma once

#include <filesystem>

#include "host/portfolio/positions.hpp"

namespace svpf::detail {

class DayAfter {
 public:
  /// The row is that of the period after the last of `positions`, whose prices make those
  /// `changes`. It has the series of these `names`.
  DayAfter(const Margins& margins, std::span<const std::string> names, const Positions& positions,
           std::span<const double> changes);

  [[nodiscard]] const Margins& market() const { return *market_; }

 private:
  /// A temporary folder, for copies of a store's files.
  class Scratch {
   public:
    explicit Scratch(bool wanted);
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch();

    std::string path;
  };

  Scratch scratch_;
  std::unique_ptr<Margins> market_;
};

}  // namespace svpf::detail
