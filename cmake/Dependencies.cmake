# Finds the libraries, and names all that are missing in one message.
set(missing "")
macro(svpf_need package debian_name)
  find_package(${package} ${ARGN} QUIET)
  if(NOT ${package}_FOUND)
    list(APPEND missing ${debian_name})
  endif()
endmacro()

svpf_need(CLI11 libcli11-dev)
svpf_need(Eigen3 libeigen3-dev NO_MODULE)
svpf_need(fmt libfmt-dev)
svpf_need(nlohmann_json nlohmann-json3-dev)
svpf_need(OpenMP libomp-dev COMPONENTS CXX)
svpf_need(ZLIB zlib1g-dev)
if(SVPF_DEVELOPER)
  svpf_need(GTest libgtest-dev)
  svpf_need(benchmark libbenchmark-dev)
endif()

# Only Highway's headers are used.
find_path(SVPF_HIGHWAY_INCLUDE_DIR hwy/highway.h)
if(NOT SVPF_HIGHWAY_INCLUDE_DIR)
  list(APPEND missing libhwy-dev)
endif()

if(missing)
  list(JOIN missing " " missing)
  message(FATAL_ERROR "svpf needs more libraries. On Debian or Ubuntu: apt-get install ${missing}")
endif()

add_library(svpf_highway INTERFACE)
target_include_directories(svpf_highway SYSTEM INTERFACE "${SVPF_HIGHWAY_INCLUDE_DIR}")
