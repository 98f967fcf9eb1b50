execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS
  binding/choice.cpp binding/filter.cpp binding/functions.cpp binding/module.cpp binding/options.cpp
  binding/report.cpp binding/results.cpp binding/series.cpp)
target_link_libraries(_core PRIVATE svpf_tools)

if(SKBUILD)
  install(TARGETS _core DESTINATION svpf)
  install(TARGETS svpf_command DESTINATION "${SKBUILD_SCRIPTS_DIR}")
endif()
