#pragma once

#include "host/model/plain_model.hpp"
#include "kernels/likelihood/filter_work.hpp"

namespace svpf::detail {

/// The Gaussian filter at one theta, in double.
class PlainGaussian {
 public:
  /// Starts from the initial law. It needs the inputs of the `first` step.
  PlainGaussian(const PlainModel& model, const Values<double>& p, const Datum<double>& first);

  /// Takes sample t of a stretch that follows `before`. Returns log p(y | the past).
  double update(std::span<const Sample> samples, std::size_t t, const Datum<double>& before = {});

  [[nodiscard]] NormalLaw<float> save() const;
  /// Its prediction was made with the `last` inputs, and is shifted to suit the `first` of the
  /// next.
  void load(const NormalLaw<float>& law, const Datum<double>& last, const Datum<double>& first);

 private:
  double step(const Datum<double>& previous, const Datum<double>& now, const Datum<double>& after);

  const PlainModel& model_;
  Values<double> p_;
  NormalLaw<double> law_{};
};

}  // namespace svpf::detail
