// Where a simulated path starts, in units that suit float32.
#pragma once

#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// A draw of the states and the parameters, with the law of the return that the model gives them.
struct Origin {
  enum Column {
    nu,
    left,  ///< eps is a symmetric noise's size times one of these two, less the offset
    right,
    offset,
    left_below,  ///< it is `left` if a normal is below this
    mean,
    kappa,  ///< the mean of |eps|, without its skew
    states,
    values = states + kMaxStates,
    // The rest is for splitting. See `LossPath` and `OneFactor`.
    forced_below = values + kMaxParameters,
    decay,
    sigma,
    level,  ///< `OneFactor::mu` is this, plus each state times its slope
    slopes,
    columns = slopes + kMaxStates
  };

  std::array<float, columns> at;
};

/// A model at an origin's parameters. `read(column)` gives that column of the origin.
template <class M, class Real>
class OriginLaw {
 public:
  static constexpr int states = kStates<M>;
  using X = State<M, Real>;

  template <class Read>
  SVPF_HD OriginLaw(const M& model, const Read& read) : model_(model), p_(values_in(read)) {}

  [[nodiscard]] SVPF_HD X initial(const X& z) const { return draw_initial<M, Real>(model_, p_, z); }
  template <class Data, class Normals>
  [[nodiscard]] SVPF_HD X next(const X& x, const Data& last, const Normals& z) const {
    return draw_next<M, Real>(model_, x, p_, last, last, z);
  }
  template <class Data>
  [[nodiscard]] SVPF_HD auto observation(const X& x, const Data& last) const {
    return detail::observation<M, Real>(model_, x, p_, last, last);
  }
  [[nodiscard]] SVPF_HD Real next_mean(const X& x, const SimulatedDatum<Real>& last) const {
    return next_log_variance<M, Real>(model_, x, p_, last).mean;
  }

 private:
  template <class Read>
  static SVPF_HD Values<Real> values_in(const Read& read) {
    Values<Real> p;
    SVPF_UNROLL
    for (int k = 0; k < kParameters<M>; ++k) {
      p.value[k] = read(Origin::values + k);
      p.complement[k] = 1.0F - p.value[k];
    }
    return p;
  }

  const M& model_;
  Constants<M, Real> p_;
};

}  // namespace svpf::detail
