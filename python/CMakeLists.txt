execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

svpf_sources(sources python binding)
nanobind_add_module(_core NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(_core PRIVATE svpf_tools)

if(SKBUILD)
  install(TARGETS _core DESTINATION svpf)
  install(TARGETS svpf_command DESTINATION "${SKBUILD_SCRIPTS_DIR}")
endif()
