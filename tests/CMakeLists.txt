include(GoogleTest)

function(svpf_add_tests target)
  add_executable(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE test_support GTest::gtest_main)
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
endfunction()

add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-O1>)  # compiles far faster, and the work is in the library
add_library(test_support STATIC fuzz_targets.cpp oracles.cpp scratch.cpp)
target_link_libraries(test_support PUBLIC svpf_inside ZLIB::ZLIB)

# Apart from the rest, so that the sanitizers need to build only the library.
set(input_tests doubts_test.cpp input_test.cpp layouts_test.cpp property_test.cpp)
svpf_add_tests(svpf_input_tests ${input_tests})

add_library(fuzz_main OBJECT fuzz_main.cpp)
target_link_libraries(fuzz_main PUBLIC test_support)
if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  add_executable(svpf_fuzz)
  target_link_libraries(svpf_fuzz PRIVATE fuzz_main -fsanitize=fuzzer)
endif()

file(GLOB sources RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS *_test.cpp)
list(REMOVE_ITEM sources ${input_tests})
svpf_add_tests(svpf_tests ${sources} process.cpp rare_oracles.cpp two_factor_oracle.cpp)
target_link_libraries(svpf_tests PRIVATE svpf_tools example_models)
foreach(model Perturbed Skewed TwoTides Wide)
  svpf_add_model(svpf_tests HEADER own_models.hpp TYPE svpf::test::${model})
endforeach()
set_source_files_properties(command_test.cpp process.cpp
  PROPERTIES COMPILE_DEFINITIONS SVPF_COMMAND="$<TARGET_FILE:svpf_command>")
add_dependencies(svpf_tests svpf_command)

set_property(SOURCE checkpoint_test.cpp command_test.cpp own_observation_test.cpp
  path_scores_test.cpp property_test.cpp
  APPEND PROPERTY COMPILE_DEFINITIONS SVPF_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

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

add_test(NAME Build.ChoosesItsGpus
  COMMAND "${CMAKE_COMMAND}" -P "${CMAKE_CURRENT_SOURCE_DIR}/gpus_test.cmake")

if(SVPF_WITH_CUDA)
  add_executable(two_gpus two_gpus.cpp)
  target_include_directories(two_gpus SYSTEM PRIVATE ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
  target_link_libraries(two_gpus PRIVATE svpf_inside GTest::gtest_main)
  gtest_discover_tests(two_gpus DISCOVERY_MODE PRE_TEST)
endif()

foreach(example bounded_noise linear_gaussian terrain two_gauges)
  add_test(NAME Example.${example} COMMAND ${example})
endforeach()

# These are too long for an emulator, which takes their models through the tests instead.
foreach(example bearings dim_target electricity phone)
  add_test(NAME Gallery.${example} COMMAND ${example})
endforeach()
add_test(NAME Gallery.diffusion COMMAND diffusion "${PROJECT_SOURCE_DIR}/examples/eurusd.csv")
