// The tails of the laws of svpf/laws.hpp.
#pragma once

#include <optional>

#include "host/model/skewed_t.hpp"

namespace svpf::detail {

class LawTails {
 public:
  /// `like` is any other. It spares some work if it has the same shape.
  explicit LawTails(const LawNumbers& law, const LawTails* like = nullptr);

  /// Whether these numbers make a law at all.
  static bool exists(const LawNumbers& law);
  /// Whether it has only whole values, or a single one.
  [[nodiscard]] bool discrete() const { return law_.family >= Family::poisson; }
  /// At or below y. A discrete law has a density of 0.
  [[nodiscard]] SkewedT::Below below(double y) const;

 private:
  LawNumbers law_;
  std::optional<SkewedT> student_;
};

}  // namespace svpf::detail
