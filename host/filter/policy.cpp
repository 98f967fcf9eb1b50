#include "host/filter/policy.hpp"

#include <algorithm>

#include "host/scales/scale_estimator.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

void require(bool condition, std::string_view pattern, const auto&... arguments) {
  if (!condition) {
    throw InputError(message(pattern, arguments...));
  }
}

/// Whether the parameters begin with a level, a persistence and a scale. `volatility` promises the
/// first two.
bool begins_like_ar1(const Binding& model, int count) {
  const std::array ranges{Range::real, Range::correlation, Range::scale};
  return model.volatility && model.size() >= count &&
         std::equal(
             ranges.begin(), ranges.begin() + count, model.parameters.begin(),
             [](Range range, const Parameter& parameter) { return range == parameter.range; });
}

bool within_unit(const std::optional<double>& value) {
  return !value || (*value >= 0 && *value <= 1);
}

void check_risk(const RiskOptions& risk) {
  require(!risk.levels.empty() && risk.levels.size() <= 16, "<levels> takes 1 to 16 levels");
  for (const double level : risk.levels) {
    require(level >= 0.6 && level <= 0.99999,
            "<levels> must lie between 0.6 and 0.99999, like 0.99; not {}", level);
  }
  require(risk.band > 0 && risk.band <= 0.9999, "<band> must lie between 0 and 0.9999, like 0.9");
  require(risk.periods_per_year > 0 && risk.periods_per_year < 1e15,
          "<periods_per_year> must be a positive number");
}

void check(const Options& options, const Binding& model) {
  require(options.particles >= 1 && options.particles <= kMaxParticles,
          "<particles> must be between 1 and {}", kMaxParticles);
  require(within_unit(options.ess_threshold),
          "<ess_threshold> is a share of the particles, between 0 and 1");
  require(within_unit(options.bandwidth), "<bandwidth> must be between 0 and 1");
  require(options.warmup >= 2, "<warmup> must be at least 2 observations");
  require(model.adapted || options.algorithm < Algorithm::optimal_sir,
          "this algorithm needs p(y | x_prev) and p(x | x_prev, y) exactly, and model "
          "'{}' has no closed form for them; "
          "use sir-p or apf",
          model.name);
  require((!options.jitter_intercept || begins_like_ar1(model, 2)) &&
              (!options.casarin_marin_prior || begins_like_ar1(model, 3)),
          "Casarin and Marin's prior and intercept belong to the volatility models");
  require(!options.jitter_intercept || !options.fixed.contains(model.parameters[0].name),
          "<jitter_intercept> would move the level, which is fixed; drop one of the two");
  require(model.integrable() || options.start == StartMethod::refresh,
          "the MCMC warm-up needs a grid or a Gaussian filter for the state; this model starts "
          "from its prior");
  check_risk(options.risk);
}

Policy choices(const Options& options) {
  switch (options.algorithm) {
    case Algorithm::automatic:
      return {.threshold = 0.5, .always_jitters = false, .refreshes = options.refresh};
    case Algorithm::sis:
      return {};
    case Algorithm::sis_p:
      return {.guided = true};
    case Algorithm::sir:
      return {.threshold = 1};
    case Algorithm::sir_p:
    case Algorithm::optimal_sir:
      return {.guided = true, .threshold = 1};
    case Algorithm::sir_r:
      return {.threshold = 0.9};
    case Algorithm::sir_r_p:
      return {.guided = true, .threshold = 0.9};
    case Algorithm::apf:
      return {.auxiliary = true};
    case Algorithm::fully_adapted:
      return {.guided = true, .auxiliary = true};
  }
  throw InputError("the algorithm is not one that svpf knows");
}

void check_ahead(const Options& options, const Binding& model) {
  const std::vector<int>& ahead = options.risk.ahead;
  if (!ahead.empty() &&
      (ahead.front() < 1 || ahead.back() > 250 || ahead.size() > 10 ||
       std::ranges::adjacent_find(ahead, std::greater_equal<>()) != ahead.end())) {
    throw InputError(message("<ahead> takes up to ten rising numbers of periods, from 1 to 250"));
  }
  if (!ahead.empty() && !(model.walks && options.risk.each_step)) {
    throw InputError(
        message("<ahead> needs the risk at each step, and a model without inputs that has `noise` "
                "or a law"));
  }
}

}  // namespace

Policy Policy::of(const Options& options, const Binding& model) {
  check_ahead(options, model);
  Adjustments::of(model, options);
  check(options, model);
  Policy policy = choices(options);
  require(model.guided || !policy.guided,
          "this algorithm needs a guided proposal, and model '{}' has no `guide`; "
          "choose one without -p",
          model.name);
  require(!policy.auxiliary || !options.ess_threshold,
          "an apf resamples before every step, so <ess_threshold> does not apply to it");
  policy.threshold = options.ess_threshold.value_or(policy.threshold);
  policy.refreshes = policy.refreshes && options.fixed.size() < model.parameters.size();
  return policy;
}

}  // namespace svpf::detail
