// The score of the SV model by the tangent filter, beside the slope of the smooth filter's
// likelihood, which comes from the same particles and so agrees with it.
#include <cstdio>
#include <exception>
#include <string>

#include "svpf/likelihood.hpp"
#include "svpf/series.hpp"

int main(int argc, char** argv) try {
  if (argc != 6) {
    std::fputs("usage: score FILE MU PHI SIGMA SEED\n", stderr);
    return 2;
  }
  const svpf::Model model = svpf::builtin_model("sv");
  const std::vector<svpf::Observation> returns = svpf::read_series(argv[1]).returns;
  const svpf::Options pivot{
      .particles = 100'000,
      .seed = std::stoull(argv[5]),
      .fixed = {
          {"mu", std::stod(argv[2])}, {"phi", std::stod(argv[3])}, {"sigma", std::stod(argv[4])}}};

  constexpr double kStep = 5e-4;
  std::vector<svpf::ParameterValues> nearby;
  for (const auto& [name, value] : pivot.fixed) {
    nearby.push_back({{name, value + kStep}});
    nearby.push_back({{name, value - kStep}});
  }
  const std::vector<double> heights = svpf::smooth_filter(model, returns, nearby, pivot);

  std::size_t k = 0;
  for (const auto& [name, score] : svpf::tangent_filter(model, returns, pivot).gradient) {
    std::printf(R"(%s"%s": {"score": %.4f, "slope": %.4f})", k == 0 ? "{" : ",\n ", name.c_str(),
                score, (heights[k] - heights[k + 1]) / (2 * kStep));
    k += 2;
  }
  std::puts("}");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
