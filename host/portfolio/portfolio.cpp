#include "host/portfolio/held_book.hpp"

namespace svpf {
namespace {

detail::HoldingsRead undated(std::span<const Holding> holdings) {
  return {{holdings.begin(), holdings.end()}};
}

}  // namespace

Portfolio::Portfolio(const Model& model, std::span<const NamedSeries> series,
                     const Options& options, const ManyOptions& many, Hardware hardware) {
  if (!model) {
    throw InputError("a portfolio needs a model");
  }
  const auto progress = [poll = many.poll](std::size_t /*done*/, std::size_t /*total*/) {
    if (poll) {
      poll();
    }
  };
  // A shock filters them again, when the caller's may be gone.
  const auto own = std::make_shared<const std::vector<NamedSeries>>(series.begin(), series.end());
  std::vector<detail::Member> members = detail::members_of(*own);
  for (detail::Member& member : members) {
    member.load = [own, load = member.load](const auto& earlier) { return load(earlier); };
  }
  margins_ = std::make_unique<detail::Margins>(
      members,
      detail::Settings{
          .model = model->name, .options = options, .hardware = hardware, .own_model = model},
      many.store, 1000, progress);
}

Portfolio::Portfolio(Portfolio&& other) noexcept = default;
Portfolio& Portfolio::operator=(Portfolio&& other) noexcept = default;
Portfolio::~Portfolio() = default;

PortfolioRisk Portfolio::risk(std::span<const Holding> holdings, int horizon) const {
  return detail::HeldBook(*margins_, undated(holdings), horizon).risk();
}

PortfolioRisk Portfolio::risk_as_held(std::span<const DatedHoldings> books, int horizon) const {
  return detail::HeldBook(*margins_, detail::holdings_at_dates(books), horizon).risk();
}

Shock Portfolio::shock(std::span<const Holding> holdings, std::span<const Move> moves) const {
  if (moves.empty()) {
    throw InputError("a shock needs the move of a series");
  }
  return detail::HeldBook(*margins_, undated(holdings), 1, moves).shock();
}

std::vector<std::vector<double>> Portfolio::paths(std::span<const Holding> holdings, int periods,
                                                  std::size_t count) const {
  std::vector<std::vector<double>> all;
  detail::HeldBook(*margins_, undated(holdings), 1)
      .paths(periods, count,
             [&](std::span<const double> path) { all.emplace_back(path.begin(), path.end()); });
  return all;
}

void Portfolio::covariances(const std::function<void(const CovarianceRow&)>& take) const {
  detail::HeldBook(*margins_, margins_->none_of_each(), 1).covariances(take);
}

}  // namespace svpf
