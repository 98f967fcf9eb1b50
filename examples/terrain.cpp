// A vector state and a map on the device: finds an aircraft, and learns its altimeter's noise.
#include <cstdio>
#include <exception>

#include "flight.hpp"

int main() try {
  const example::Flight flight(100);
  // Over so short a flight, the jitter learns one parameter well enough.
  svpf::Filter filter(svpf::make_model(flight.model), {.particles = 100'000, .refresh = false});
  filter.update(flight.readings);

  const svpf::Summary summary = filter.summary();
  const svpf::Estimate& last = summary.last;
  std::printf("On %s, after %zu readings\n", summary.backend.c_str(), flight.readings.size());
  for (const int k : {example::Terrain::east, example::Terrain::north}) {
    std::printf("%-6s %7.0f +- %.0f m, truly %.0f\n",
                k == example::Terrain::east ? "east" : "north", last.states[k].mean,
                last.states[k].sd, flight.position[k]);
  }
  std::printf("noise  %7.1f +- %.1f m, truly %.0f\n", last.parameters[0].mean,
              last.parameters[0].sd, example::Flight::kAltimeterSd);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
