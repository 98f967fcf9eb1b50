#pragma once

#include "kernels/passes/look_ahead.hpp"
#include "kernels/passes/mark.hpp"
#include "kernels/passes/start.hpp"
#include "kernels/passes/take_moments.hpp"
#include "kernels/stages/window.hpp"

namespace svpf::detail {

template <class M>
inline constexpr bool kMarkable = PathDensity<M> && (kParameters<M> > 0) && compiles<M>(kMarks);

/// Returns whether the model has that pass.
template <class P, bool present = true, class Runner>
bool run_pass(const Runner& runner) {
  if constexpr (present) {
    runner.template run<P>();
  }
  return present;
}

template <class M, class Real, bool learns, class Runner>
bool dispatch_kind(PassKind kind, const Runner& runner) {
  using Narrow = typename Lanes<Real>::Sum;  // Marks bring independent chains of their own.
  constexpr bool kOthers = compiles<M>(kOtherAlgorithms);
  switch (kind) {
    case PassKind::start:
      return run_pass<Start<M, Real, learns>>(runner);
    case PassKind::moments:
      return run_pass<TakeMoments<M, Real, learns>>(runner);
    case PassKind::covariance:
      return run_pass<Covariance<M, Real, learns>, learns>(runner);
    case PassKind::look_ahead:
      return run_pass<LookAhead<M, Real, learns>, kOthers>(runner);
    case PassKind::advance:
      return run_pass<FusedStep<M, Real, learns, PassKind::advance>, !Windowed<M>>(runner);
    case PassKind::move:
      return run_pass < FusedStep<M, Real, learns, PassKind::move>,
             kOthers || !Windowed < M >> (runner);
    case PassKind::guided:
      return run_pass < FusedStep<M, Real, learns, PassKind::guided>,
             kOthers && Guided < M >> (runner);
    case PassKind::tangent:
      return run_pass<Mark<M, Narrow, PassKind::tangent>, kMarkable<M>>(runner);
    case PassKind::smooth:
      return run_pass<Mark<M, Narrow, PassKind::smooth>, kMarkable<M>>(runner);
    default:
      return false;  // A window has an entry point of its own.
  }
}

/// Calls `runner.run<P>()` with the pass P that `sweep` asks for. Returns false if the model has no
/// such pass.
template <class M, class Real, class Runner>
[[nodiscard]] bool dispatch(const Sweep& sweep, const Runner& runner) {
  if constexpr (compiles<M>(kLearning)) {
    if (sweep.learns) {
      return dispatch_kind<M, Real, (kParameters<M> > 0)>(sweep.kind, runner);
    }
  }
  if constexpr (compiles<M>(kFixed)) {
    return !sweep.learns && dispatch_kind<M, Real, false>(sweep.kind, runner);
  } else {
    return false;
  }
}

}  // namespace svpf::detail
