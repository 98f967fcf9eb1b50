execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

svpf_sources(sources python binding)
nanobind_add_module(_core NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(_core PRIVATE svpf_tools)
string(TOUPPER "${CMAKE_CUDA_RUNTIME_LIBRARY}" runtime)
target_compile_definitions(_core PRIVATE SVPF_ENGINE="${SVPF_ENGINE}"
  SVPF_SHARES_CUDA_RUNTIME=$<STREQUAL:${runtime},SHARED>)

if(SKBUILD)
  # A model that is written in Python is compiled into these.
  install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/svpf" "${PROJECT_SOURCE_DIR}/kernels"
    "${SVPF_HIGHWAY_INCLUDE_DIR}/hwy" DESTINATION svpf/include
    FILES_MATCHING REGEX "\\.(h|hpp|cuh)$" PATTERN contrib EXCLUDE PATTERN tests EXCLUDE)
  install(FILES ${SVPF_BINDING_HEADERS} DESTINATION svpf/include/host/model)
  install(TARGETS _core DESTINATION svpf)
  install(TARGETS svpf_command DESTINATION "${SKBUILD_SCRIPTS_DIR}")
endif()
