# Sets SVPF_WITH_CUDA, and enables the language if a recent enough nvcc is found.
set(with_cuda OFF)
if(SVPF_CUDA)
  find_program(CMAKE_CUDA_COMPILER nvcc HINTS ENV CUDA_PATH PATH_SUFFIXES bin PATHS /usr/local/cuda)
endif()
if(SVPF_CUDA AND CMAKE_CUDA_COMPILER)
  execute_process(COMMAND "${CMAKE_CUDA_COMPILER}" --version OUTPUT_VARIABLE banner)
  string(REGEX MATCH "release ([0-9.]+)" release "${banner}")
  set(toolkit "${CMAKE_MATCH_1}")
  if(toolkit VERSION_GREATER_EQUAL 12.4)
    set(with_cuda ON)
  else()
    message(WARNING "${CMAKE_CUDA_COMPILER} is ${release}, and svpf needs CUDA 12.4 or later")
  endif()
endif()
set(SVPF_WITH_CUDA ${with_cuda} CACHE INTERNAL "")

if(NOT SVPF_WITH_CUDA)
  message(STATUS "svpf: building the cpu and reference back ends only, without CUDA")
  return()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/Gpus.cmake")
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  if(SVPF_NATIVE)
    execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
      OUTPUT_VARIABLE present ERROR_QUIET)
    execute_process(COMMAND "${CMAKE_CUDA_COMPILER}" --list-gpu-code OUTPUT_VARIABLE known)
    string(REGEX MATCHALL "[0-9]+\\.[0-9]" present "${present}")
    string(REGEX MATCHALL "[0-9]+" known "${known}")
    svpf_native_gpus(gpus "${present}" "${known}")
  else()
    svpf_portable_gpus(gpus ${toolkit})
  endif()
  # In the cache, so that a parent project builds its own models for the same GPUs.
  set(CMAKE_CUDA_ARCHITECTURES ${gpus} CACHE STRING "GPUs to build for")
endif()
enable_language(CUDA)
message(STATUS "svpf: building with CUDA ${toolkit} for ${CMAKE_CUDA_ARCHITECTURES}")

# Fast math gives the hardware's exp, log and sincos; `svpf compare` holds them to its tolerances.
# CMake 3.25.1 does not know that nvcc has C++20, so the flag is spelt out.
set(SVPF_NVCC_OPTIONS -std=c++20 --expt-relaxed-constexpr --use_fast_math)
