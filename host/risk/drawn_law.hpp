// The law of the next observation as a mixture, with a part for each of some draws from the cloud.
#pragma once

#include "host/model/law_tails.hpp"
#include "host/risk/forecast.hpp"

namespace svpf::detail {

class DrawnLaw final : public ReturnLaw {
 public:
  /// Adds a draw's law, which has these parts and moments. One that is no law adds nothing.
  void add(double weight, std::span<const PlainPart> parts, laws::Spread<double> moments);

  [[nodiscard]] Forecast forecast(const std::vector<double>& levels,
                                  const Forecast* earlier) const override;
  [[nodiscard]] double pit(double y) const override;
  [[nodiscard]] double standardised(double y) const override;
  [[nodiscard]] double spread_pit(double y, double u) const override;

 private:
  struct Weighted {
    double weight;
    LawTails law;
  };

  [[nodiscard]] double variance() const { return (within_ + between_) / total_; }
  [[nodiscard]] SkewedT::Below below(double y) const;
  [[nodiscard]] TailRisk tail(double level, double guess) const;

  std::vector<Weighted> parts_;
  double total_ = 0;
  double mean_ = 0;
  double within_ = 0;  ///< the sums of the draws' variances, and of their means' squared distances
  double between_ = 0;
  bool discrete_ = false;
};

}  // namespace svpf::detail
