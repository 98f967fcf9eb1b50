cmake_minimum_required(VERSION 3.25)
project(svpf VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "A CUDA particle filter for stochastic volatility")

option(SVPF_CUDA "Build the CUDA back end if nvcc is found" ON)
option(SVPF_DEVELOPER "Also build the tests, the examples and the benchmarks" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

include(cmake/Cuda.cmake)
include(cmake/Dependencies.cmake)
include(cmake/SvpfAddModel.cmake)

add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-missing-field-initializers>")

# The library. It prints nothing.
add_library(svpf STATIC
  host/backend/backend.cpp
  host/backend/builtin_models.cpp
  host/backend/sweep_backend.cpp
  host/cpu/cpu_backend.cpp
  host/cpu/processor.cpp
  host/cpu/resampler.cpp
  host/filter/diagnostics.cpp
  host/filter/filter.cpp
  host/filter/loop.cpp
  host/filter/loop_results.cpp
  host/filter/loop_start.cpp
  host/filter/parameter_space.cpp
  host/filter/policy.cpp
  host/reference/plain_quadrature.cpp
  host/reference/plain_resampling.cpp
  host/reference/reference_backend.cpp
  host/reference/weights.cpp
  host/risk/backtest.cpp
  host/risk/paths.cpp
  host/risk/risk.cpp
  host/warmup/mcmc.cpp
  host/warmup/proposal.cpp
  host/warmup/refresh.cpp
)
add_library(svpf::svpf ALIAS svpf)
svpf_add_model(svpf HEADER include/svpf/models/sv.hpp TYPE svpf::Sv)
svpf_add_model(svpf HEADER include/svpf/models/sv_t.hpp TYPE svpf::SvT)
svpf_add_model(svpf HEADER include/svpf/models/sv_leverage.hpp TYPE svpf::SvLeverage)
target_include_directories(svpf PUBLIC include .)
target_compile_features(svpf PUBLIC cxx_std_20)
target_link_libraries(svpf
  PUBLIC svpf_highway
  PRIVATE Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX ZLIB::ZLIB)

if(SVPF_WITH_CUDA)
  target_sources(svpf PRIVATE kernels/cuda_backend.cu kernels/devices.cu kernels/resampler.cu)
  target_compile_options(svpf PUBLIC "$<$<COMPILE_LANGUAGE:CUDA>:${SVPF_NVCC_OPTIONS}>")
else()
  target_sources(svpf PRIVATE kernels/without_cuda.cpp)
endif()
