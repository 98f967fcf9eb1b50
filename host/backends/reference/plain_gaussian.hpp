#pragma once

#include "host/model/plain_model.hpp"
#include "kernels/likelihood/normal_law.hpp"

namespace svpf::detail {

/// The Gaussian filter at one theta, in double.
class PlainGaussian {
 public:
  /// Starts from the initial law.
  PlainGaussian(const PlainModel& model, const Values<double>& p);

  /// Returns log p(y | the past).
  double update(const Datum<double>& now);

  [[nodiscard]] NormalLaw<float> save() const;
  void load(const NormalLaw<float>& law);

 private:
  const PlainModel& model_;
  Values<double> p_;
  NormalLaw<double> law_{};
};

}  // namespace svpf::detail
