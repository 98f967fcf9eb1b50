// A filter keeps its device. These tests call the CUDA runtime themselves, as a user might.
#include <cuda_runtime_api.h>

#include <thread>

#include "svpf/checkpoint.hpp"
#include "svpf/likelihood.hpp"
#include "svpf/tail.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"

namespace svpf::test {
namespace {

int current_device() {
  int device = -1;
  cudaGetDevice(&device);
  return device;
}

class TwoCudaDevices : public testing::Test {
 protected:
  void SetUp() override {
    int count = 0;
    if (cudaGetDeviceCount(&count) != cudaSuccess || count < 2) {
      ASSERT_EQ(std::getenv("SVPF_REQUIRE_TWO_GPUS"), nullptr);
      GTEST_SKIP() << "this needs two GPUs";
    }
    cudaSetDevice(0);
  }

  const Model model = builtin_model("sv");
  const Options options{.particles = 2000, .warmup = 20};
  const std::vector<Observation> data = simulated(45);
};

TEST_F(TwoCudaDevices, AFilterOnTheSecondRunsFromAnotherThread) {
  const Filtered expected = run_on({.device = 1}, model, options, data);
  auto filter = std::make_unique<Filter>(model, options, Hardware{.device = 1});
  EXPECT_EQ(current_device(), 0);
  std::thread([&] {
    filter->update(data);
    EXPECT_EQ(numbers(filter->summary().last), numbers(expected.summary.last));
    EXPECT_EQ(filter->smooth(data).size(), data.size());
    EXPECT_GT(tail(*filter, {.horizon = 2, .loss = 1, .particles = 512}).probability, 0);
    EXPECT_EQ(current_device(), 0);
    filter.reset();
    EXPECT_EQ(current_device(), 0);
  }).join();
}

TEST_F(TwoCudaDevices, AFilterStaysOnTheDeviceThatWasCurrentWhenItWasMade) {
  cudaSetDevice(1);
  const Filtered expected = run_on({BackendKind::cuda}, model, options, data);
  Filter filter(model, options, {BackendKind::cuda});
  cudaSetDevice(0);
  filter.update(data);
  EXPECT_EQ(numbers(filter.summary().last), numbers(expected.summary.last));
  EXPECT_EQ(current_device(), 0);
}

TEST_F(TwoCudaDevices, ANumberBeyondTheLastIsRefused) {
  EXPECT_TRUE(mentions(error_of([&] { fit(model, data, {}, {.device = 99}); }), {"device", "99"}));
}

}  // namespace
}  // namespace svpf::test
