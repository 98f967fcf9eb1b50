# Finds the libraries. One that is missing or too old is fetched, as a pinned, checksummed release.
include(FetchContent)
set(SVPF_ARCHIVES "$ENV{SVPF_ARCHIVES}" CACHE PATH
  "A folder of the releases' archives, to use in place of the network")

# Unpacks a release into ${<name>_SOURCE_DIR}. Its own CMakeLists.txt is not run: these libraries
# are a few plain sources, and their options and install rules must not become svpf's.
function(svpf_fetch name archive url sha256)
  if(SVPF_ARCHIVES AND EXISTS "${SVPF_ARCHIVES}/${archive}")
    set(url "${SVPF_ARCHIVES}/${archive}")
  endif()
  message(STATUS "svpf: ${name} is missing or too old, so ${archive} is fetched")
  FetchContent_Declare(${name} URL "${url}" URL_HASH SHA256=${sha256} SOURCE_SUBDIR not-built)
  FetchContent_MakeAvailable(${name})
  set(${name}_SOURCE_DIR "${${name}_SOURCE_DIR}" PARENT_SCOPE)
endfunction()

# Makes the target `alias` from a folder of headers and any number of source patterns.
function(svpf_fetched_library alias headers)
  string(MAKE_C_IDENTIFIER "svpf_${alias}" target)
  if(ARGN)
    file(GLOB sources ${ARGN})
    add_library(${target} STATIC ${sources})
    target_compile_features(${target} PRIVATE cxx_std_20)
    target_include_directories(${target} SYSTEM PUBLIC "$<BUILD_INTERFACE:${headers}>")
  else()
    add_library(${target} INTERFACE)
    target_include_directories(${target} SYSTEM INTERFACE "$<BUILD_INTERFACE:${headers}>")
  endif()
  add_library(${alias} ALIAS ${target})
endfunction()

set(github https://github.com)
set(SVPF_FETCHED_TARGETS "")  # those that an installed svpf must carry with it

find_package(CLI11 2.1 QUIET)
if(NOT CLI11_FOUND)
  svpf_fetch(cli11 CLI11-2.4.1.tar.gz ${github}/CLIUtils/CLI11/archive/refs/tags/v2.4.1.tar.gz
    73b7ec52261ce8fe980a29df6b4ceb66243bb0b779451dbd3d014cfec9fdbb58)
  svpf_fetched_library(CLI11::CLI11 "${cli11_SOURCE_DIR}/include")
endif()

find_package(Eigen3 5 QUIET NO_MODULE)
if(NOT Eigen3_FOUND)
  find_package(Eigen3 3.4 QUIET NO_MODULE)  # It accepts no range over two major versions.
endif()
if(NOT Eigen3_FOUND)
  svpf_fetch(eigen eigen-3.4.0.tar.bz2
    https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.bz2
    b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626)
  svpf_fetched_library(Eigen3::Eigen "${eigen_SOURCE_DIR}")
endif()

find_package(fmt 9 QUIET)
if(NOT fmt_FOUND)
  svpf_fetch(fmt fmt-10.1.1.tar.gz ${github}/fmtlib/fmt/archive/refs/tags/10.1.1.tar.gz
    78b8c0a72b1c35e4443a7e308df52498252d1cefc2b08c9a97bc9ee6cfe61f8b)
  svpf_fetched_library(fmt::fmt "${fmt_SOURCE_DIR}/include" "${fmt_SOURCE_DIR}/src/format.cc")
  list(APPEND SVPF_FETCHED_TARGETS svpf_fmt__fmt)
endif()

find_package(nlohmann_json 3.11 QUIET)
if(NOT nlohmann_json_FOUND)
  svpf_fetch(json json-3.11.3.tar.gz ${github}/nlohmann/json/archive/refs/tags/v3.11.3.tar.gz
    0d8ef5af7f9794e3263480193c491549b2ba6cc74bb018906202ada498a79406)
  svpf_fetched_library(nlohmann_json::nlohmann_json "${json_SOURCE_DIR}/include")
endif()

find_package(ZLIB 1.2.11 QUIET)
if(NOT ZLIB_FOUND)
  enable_language(C)
  svpf_fetch(zlib zlib-1.3.1.tar.gz ${github}/madler/zlib/releases/download/v1.3.1/zlib-1.3.1.tar.gz
    9a93b2b7dfdac77ceba5a558a580e74667dd6fede4585b91eefb60f03b72df23)
  svpf_fetched_library(ZLIB::ZLIB "${zlib_SOURCE_DIR}" "${zlib_SOURCE_DIR}/*.c")
  target_compile_definitions(svpf_ZLIB__ZLIB PRIVATE HAVE_UNISTD_H)
  list(APPEND SVPF_FETCHED_TARGETS svpf_ZLIB__ZLIB)
endif()

# Only Highway's headers are used.
find_package(hwy 1.0.3 QUIET)
if(hwy_FOUND)
  find_path(SVPF_HIGHWAY_INCLUDE_DIR hwy/highway.h HINTS "${hwy_DIR}/../../../include" REQUIRED)
else()
  svpf_fetch(highway highway-1.2.0.tar.gz ${github}/google/highway/archive/refs/tags/1.2.0.tar.gz
    7e0be78b8318e8bdbf6fa545d2ecb4c90f947df03f7aadc42c1967f019e63343)
  set(SVPF_HIGHWAY_INCLUDE_DIR "${highway_SOURCE_DIR}")
endif()

if(SVPF_DEVELOPER)
  find_package(GTest 1.12 QUIET NO_MODULE)
  if(NOT GTest_FOUND)
    svpf_fetch(googletest googletest-1.16.0.tar.gz
      ${github}/google/googletest/releases/download/v1.16.0/googletest-1.16.0.tar.gz
      78c676fc63881529bf97bf9d45948d905a66833fbfa5318ea2cd7478cb98f399)
    set(gtest "${googletest_SOURCE_DIR}/googletest")
    svpf_fetched_library(GTest::gtest_main "${gtest}/include" "${gtest}/src/gtest-all.cc"
      "${gtest}/src/gtest_main.cc")
    target_include_directories(svpf_GTest__gtest_main PRIVATE "${gtest}")
    target_link_libraries(svpf_GTest__gtest_main PUBLIC Threads::Threads)
  endif()

  find_package(benchmark 1.7 QUIET)
  if(NOT benchmark_FOUND)
    svpf_fetch(benchmark benchmark-1.9.1.tar.gz
      ${github}/google/benchmark/archive/refs/tags/v1.9.1.tar.gz
      32131c08ee31eeff2c8968d7e874f3cb648034377dfc32a4c377fa8796d84981)
    svpf_fetched_library(benchmark::benchmark "${benchmark_SOURCE_DIR}/include"
      "${benchmark_SOURCE_DIR}/src/*.cc")
    target_compile_definitions(svpf_benchmark__benchmark PUBLIC BENCHMARK_STATIC_DEFINE)
    target_link_libraries(svpf_benchmark__benchmark PUBLIC Threads::Threads)
  endif()
endif()

# These two belong to the system and to Python, and cannot be fetched.
find_package(Threads REQUIRED)
if(SVPF_PYTHON)
  find_package(Python QUIET COMPONENTS Interpreter Development.Module)
  if(NOT Python_FOUND)
    message(FATAL_ERROR "svpf needs Python's headers. Install python3-dev, or use conda's Python")
  endif()
endif()
