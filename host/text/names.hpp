// The names by which users know the options' values.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "svpf/series.hpp"
#include "svpf/tail.hpp"

namespace svpf::detail {

template <class Enum>
using Names = std::vector<std::pair<std::string, Enum>>;

inline Names<BackendKind> names(BackendKind /*any*/) {
  using enum BackendKind;
  return {{"auto", automatic}, {"cuda", cuda}, {"cpu", cpu}, {"reference", reference}};
}

inline Names<Algorithm> names(Algorithm /*any*/) {
  using enum Algorithm;
  return {{"auto", automatic},
          {"sis", sis},
          {"sis-p", sis_p},
          {"sir", sir},
          {"sir-p", sir_p},
          {"sir-r", sir_r},
          {"sir-r-p", sir_r_p},
          {"apf", apf},
          {"optimal-sir", optimal_sir},
          {"fully-adapted", fully_adapted}};
}

inline Names<Resampling> names(Resampling /*any*/) {
  using enum Resampling;
  return {{"systematic", systematic},
          {"stratified", stratified},
          {"multinomial", multinomial},
          {"residual", residual}};
}

inline Names<StartMethod> names(StartMethod /*any*/) {
  return {{"refresh", StartMethod::refresh}, {"mcmc", StartMethod::mcmc}};
}

inline Names<TailMethod> names(TailMethod /*any*/) {
  using enum TailMethod;
  return {{"fixed-effort", fixed_effort},
          {"fixed-performance", fixed_performance},
          {"fixed-splitting", fixed_splitting},
          {"plain", plain}};
}

inline Names<SeriesKind> names(SeriesKind /*any*/) {
  return {{"prices", SeriesKind::prices}, {"returns", SeriesKind::returns}};
}

inline Names<DateOrder> names(DateOrder /*any*/) {
  return {{"dmy", DateOrder::dmy}, {"mdy", DateOrder::mdy}, {"ymd", DateOrder::ymd}};
}

inline Names<Decimal> names(Decimal /*any*/) {
  return {{"point", Decimal::point}, {"comma", Decimal::comma}};
}

inline Names<Duplicates> names(Duplicates /*any*/) {
  return {{"first", Duplicates::first}, {"last", Duplicates::last}};
}

template <class Enum>
std::optional<Enum> value_named(const std::string& name) {
  for (const auto& [known, value] : names(Enum{})) {
    if (known == name) {
      return value;
    }
  }
  return std::nullopt;
}

/// Empty for a value that has no name.
template <class Enum>
std::string name_of(Enum value) {
  for (const auto& [name, known] : names(value)) {
    if (known == value) {
      return name;
    }
  }
  return "";
}

}  // namespace svpf::detail
