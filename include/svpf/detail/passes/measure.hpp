#pragma once

#include "svpf/detail/passes/pass.hpp"

namespace svpf::detail {

/// Takes every moment of the cloud as it stands, theta's covariance included.
template <class M, class Real, bool learns>
class Measure : public Pass<M, Real, learns> {
  using Base = Pass<M, Real, learns>;

 public:
  using Base::Base;

  static constexpr Layout layout{Base::states, Base::carried, Volatility<M>, learns};
  static constexpr int draws = 0;

  SVPF_HD void apply(typename Base::Particle particle, std::size_t /*i*/, const Real* /*z*/,
                     Sums<Real, layout.size()>& sums) const {
    const Real weight = sums.admit(particle.log_weight);
    this->template tally<layout>(particle, this->values(particle.theta), weight, sums);
  }
};

}  // namespace svpf::detail
