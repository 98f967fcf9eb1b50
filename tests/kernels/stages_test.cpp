#include "host/compare/stages.hpp"

#include "examples/flight.hpp"
#include "examples/linear_gaussian.hpp"
#include "tests/support/backends.hpp"

namespace svpf::test {
namespace {

void expect_passed(const std::vector<detail::Check>& checks, std::uint32_t particles) {
  EXPECT_GT(checks.size(), 30U);
  for (const detail::Check& check : checks) {
    EXPECT_LE(check.error, check.tolerance) << check.name << ", " << particles << " particles";
  }
}

class Stages : public OnBackend {
 protected:
  static void compare(const Model& model, double y = -1.25) {
    for (const std::uint32_t particles : {1, 33, 1024, 100'003}) {
      expect_passed(detail::compare_stages(model, hardware(), particles, 7, y), particles);
    }
  }
};

TEST_P(Stages, OfSvMatchTheReference) {
  compare(builtin_model("sv"));
}

TEST_P(Stages, OfSvTMatchTheReference) {
  compare(builtin_model("sv-t"));
}

TEST_P(Stages, OfSvLeverageMatchTheReference) {
  compare(builtin_model("sv-leverage"));
}

TEST_P(Stages, OfArchMatchTheReference) {
  compare(builtin_model("arch"));
}

TEST_P(Stages, OfTheLinearExampleMatchTheReference) {
  compare(make_model(example::LinearGaussian{}));
}

TEST_P(Stages, OfTheTerrainExampleMatchTheReference) {
  const example::Flight flight(1);
  example::Terrain nearby = flight.model;
  nearby.start_sd = {20, 20, 3, 3};  // so that one reading leaves many particles to compare
  compare(make_model(nearby), nearby.height(1570.0, 2050.0));
}

SVPF_ON_BACKENDS(Stages, BackendKind::cpu, BackendKind::cuda);

TEST(NarrowerVectors, MatchTheReference) {
  const auto built = builtin_model("sv")->cpu;
  if (std::count(built.begin(), built.end(), nullptr) > 1) {
    GTEST_SKIP() << "this build has one vector width";
  }
  for (const char* isa : {"baseline", "avx2"}) {
    setenv("SVPF_SIMD", isa, 1);
    for (const char* model : {"sv", "sv-t", "sv-leverage"}) {
      expect_passed(detail::compare_stages(builtin_model(model), {BackendKind::cpu}, 9001, 7),
                    9001);
    }
  }
  unsetenv("SVPF_SIMD");
}

// The known answers that Salmon and others publish with Random123. The GPU calls cuRAND instead,
// and the tests above hold it to the same words.
TEST(Philox, GivesThePublishedWords) {
  using detail::Block;
  using detail::Purpose;
  using detail::Stream;
  EXPECT_EQ((Stream{0, 0, Purpose{0}}.block(0, 0)),
            (Block{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}));
  EXPECT_EQ(
      (Stream{0x299f31d0a4093822, 0x243f6a88, Purpose{0x13198a2e}}.block(0x85a308d3, 0x03707344)),
      (Block{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1}));
}

}  // namespace
}  // namespace svpf::test
