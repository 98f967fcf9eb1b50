#include <algorithm>

#include "host/analysis/ranking.hpp"
#include "host/io/output/choice_summary.hpp"
#include "host/model/builtin_models.hpp"
#include "python/binding/module.hpp"

namespace svpf::python {
namespace {

std::vector<Request> requests_for(const std::vector<std::string>& names, const Request& request) {
  std::vector<Model> models;
  std::ranges::transform(names, std::back_inserter(models), builtin_model);
  std::vector<Request> requests;
  for (const Options& options : detail::options_for(models, request.options)) {
    requests.push_back({names[requests.size()], options, request.hardware});
  }
  return requests;
}

/// What Python needs of a `ModelChoice`.
struct Ranking {
  std::vector<ModelRank> ranks;
  detail::Frame leads;
  std::vector<std::pair<std::string, std::string>> lines;
  std::vector<std::string> warnings;
};

Ranking rank(const std::vector<detail::Predictions>& all, const Times& times) {
  const ModelChoice choice = detail::rank(all, times);
  return {choice.ranking, detail::leads_table(choice), detail::ranking_lines(choice),
          worded(choice.advice)};
}

}  // namespace

void bind_choice(nb::module_& module) {
  using detail::Predictions;
  nb::class_<Predictions>(module, "Predictions")
      .def(nb::init<std::string, std::vector<double>, std::optional<double>>(), nb::arg(),
           nb::arg(), nb::arg().none());
  nb::class_<ModelRank>(module, "Rank")
      .def_ro("model", &ModelRank::model)
      .def_ro("score", &ModelRank::score)
      .def_ro("score_se", &ModelRank::score_se)
      .def_ro("lead", &ModelRank::lead)
      .def_ro("ahead_since", &ModelRank::ahead_since)
      .def_ro("best_time", &ModelRank::best_time)
      .def_ro("best_gain", &ModelRank::best_gain);
  nb::class_<Ranking>(module, "Ranking")
      .def_ro("ranks", &Ranking::ranks)
      .def_ro("leads", &Ranking::leads)
      .def_ro("lines", &Ranking::lines)
      .def_ro("warnings", &Ranking::warnings);
  module.def("volatility_names", detail::volatility_names)
      .def("requests_for", requests_for)
      .def("rank", rank);
}

}  // namespace svpf::python
