file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(svpf_tests ${sources})
target_link_libraries(svpf_tests PRIVATE svpf_tools example_models GTest::gtest_main ZLIB::ZLIB)
target_compile_definitions(svpf_tests PRIVATE
  SVPF_COMMAND="$<TARGET_FILE:svpf_command>" SVPF_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(svpf_tests PRIVATE -O1)  # compiles far faster, and the work is in the library
add_dependencies(svpf_tests svpf_command)

include(GoogleTest)
gtest_discover_tests(svpf_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)

# The same entry points as the seeded property tests, for libFuzzer. See docs/testing.md.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_FLAGS MATCHES fuzzer-no-link)
  add_executable(svpf_fuzz fuzz/main.cpp fuzz_targets.cpp scratch.cpp)
  target_link_libraries(svpf_fuzz PRIVATE svpf ZLIB::ZLIB)
  target_link_options(svpf_fuzz PRIVATE -fsanitize=fuzzer)
endif()
