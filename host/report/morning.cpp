#include "host/report/morning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::array kCauses{std::pair{"trades", &RiskChange::trades},
                             std::pair{"volatility", &RiskChange::volatility},
                             std::pair{"correlation", &RiskChange::correlation}};

std::string with_and(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t k = 0; k < items.size(); ++k) {
    text += (k == 0 ? "" : k + 1 < items.size() ? ", " : " and ") + items[k];
  }
  return text;
}

Json parts_json(const RiskChange& parts) {
  Json json{{"total", parts.total}};
  for (const auto& [name, part] : kCauses) {
    json[name] = parts.*part;
  }
  return json;
}

}  // namespace

std::string signed_money(double amount) {
  return (amount > 0 ? "+" : "") + money(amount);
}

std::string change_in_words(const BookChange& change) {
  const double total = change.parts.total;
  if (total == 0) {
    return "unchanged since " + change.since;
  }
  return fmt::format(
      "{} {}{} from {} at {}", total > 0 ? "up" : "down", money(std::abs(total)),
      change.previous > 0 ? fmt::format(" ({:.1f}%)", 100 * std::abs(total) / change.previous) : "",
      money(change.previous), change.since);
}

std::string largest_cause(const BookChange& change) {
  constexpr std::size_t kNamed = 3;
  const auto cause =
      std::ranges::max(kCauses, {}, [&](auto each) { return std::abs(change.parts.*each.second); });
  const double size = change.parts.*cause.second;
  if (size == 0) {
    return "";
  }
  const auto share = [&](const BookChange::Part& each) { return each.parts.*cause.second / size; };
  std::vector<BookChange::Part> behind = change.holdings;
  std::ranges::stable_sort(behind, std::greater<>(), share);
  std::vector<std::string> named;
  for (const BookChange::Part& each : std::span(behind).first(std::min(kNamed, behind.size()))) {
    if (share(each) > share(behind.front()) / 10) {
      named.push_back(printable(each.series) + " " + signed_money(each.parts.*cause.second));
    }
  }
  return fmt::format("{} {}, above all {}", cause.first, signed_money(size), with_and(named));
}

std::string moves_in_words(std::span<const Move> moves) {
  std::vector<std::string> each;
  for (const auto& [series, percent] : moves) {
    each.push_back(fmt::format("{} {:+g}%", printable(series), percent));
  }
  return with_and(each);
}

Json change_json(const BookChange& change) {
  Json json = parts_json(change.parts);
  json["previous"] = change.previous;
  json["since"] = change.since;
  json["calibration"] = change.calibration;
  json["holdings"] = Json::object();
  for (const auto& [series, parts] : change.holdings) {
    json["holdings"][series] = parts_json(parts);
  }
  return json;
}

Json shock_json(const Shock& shock, double band) {
  Json json{{"pnl", shock.pnl},
            {"pnl_low", shock.band.low},
            {"pnl_high", shock.band.high},
            {"band", band}};
  for (const auto& [series, percent] : shock.given) {
    json["given"][series] = percent;
  }
  for (const auto& [series, percent] : shock.returns) {
    json["returns"][series] = percent;
  }
  for (std::size_t k = 0; k < shock.returns.size(); ++k) {
    json["contributions"][shock.returns[k].series] = shock.profits[k];
  }
  return json;
}

}  // namespace svpf::detail
