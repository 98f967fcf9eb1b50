include(GoogleTest)

function(svpf_add_tests target)
  add_executable(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE test_support GTest::gtest_main)
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
endfunction()

add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-O1>)  # compiles far faster, and the work is in the library
svpf_sources(sources tests support+oracles)
add_library(test_support STATIC ${sources} fuzz/fuzz_targets.cpp)
target_link_libraries(test_support PUBLIC svpf_inside ZLIB::ZLIB)
target_compile_definitions(test_support PRIVATE SVPF_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# Apart from the rest, so that the sanitizers need to build only the library.
svpf_sources(sources tests host/io/input)
svpf_add_tests(svpf_input_tests ${sources})

add_library(fuzz_main OBJECT fuzz/fuzz_main.cpp)
target_link_libraries(fuzz_main PUBLIC test_support)
if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  add_executable(svpf_fuzz)
  target_link_libraries(svpf_fuzz PRIVATE fuzz_main -fsanitize=fuzzer)
endif()

svpf_sources(sources tests examples+studies kernels+host/backends+host/text
  host/filter+host/learning+host/analysis host/model+host/risk+host/scales
  host/cli+host/io/checkpoint+host/many+host/portfolio+host/session)
svpf_add_tests(svpf_tests ${sources})
target_link_libraries(svpf_tests PRIVATE svpf_tools example_models)
foreach(model Perturbed Skewed ThreeFactors TwoTides Wide)
  svpf_add_model(svpf_tests HEADER support/own_models.hpp TYPE svpf::test::${model})
endforeach()
svpf_add_model(svpf_tests HEADER support/calculator.hpp TYPE user::Calculator)
add_dependencies(svpf_tests svpf_command svx mssv svcj ${SVPF_EXAMPLES})

# svpf_add_release(<name> <folder> <model>...)
function(svpf_add_release name folder)
  add_executable(${name} ${folder}/program.cpp)
  foreach(model IN LISTS ARGN)
    svpf_add_model(${name} HEADER ${folder}/models.hpp TYPE released::${model})
  endforeach()
  target_link_libraries(${name} PRIVATE svpf::svpf)
  add_test(NAME Released.${name}.program COMMAND ${name} "${PROJECT_SOURCE_DIR}")
  add_test(NAME Released.${name}.commands
    COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/commands.sh" $<TARGET_FILE:svpf_command>)
endfunction()
svpf_add_release(release_82206c8 released Feedback Pair)
svpf_add_release(release_e7567ff released/e7567ff Gauges Shifted)
svpf_add_release(release_006da9e released/006da9e Ranged)

add_test(NAME Build.ChoosesItsGpus
  COMMAND "${CMAKE_COMMAND}" -P "${CMAKE_CURRENT_SOURCE_DIR}/cmake/gpus_test.cmake")

if(SVPF_WITH_CUDA)
  svpf_sources(sources tests host/backends/cuda)
  svpf_add_tests(svpf_device_tests ${sources})
  target_include_directories(svpf_device_tests SYSTEM PRIVATE ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
endif()
