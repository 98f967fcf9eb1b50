# All that svpf needs to build, with no root:
#
#     conda env create -f environment.yml && conda activate svpf && scripts/demo
#
# CUDA 12 runs on the most GPUs and drivers. Its nvcc chooses the compilers that it supports.
name: svpf
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cmake>=3.25
  - ninja
  - gxx
  - cuda-version>=12.4,<13
  - cuda-nvcc
  - cuda-cccl
  - cuda-cudart-dev
  - cuda-nvtx-dev
  - libcurand-dev
  - cli11
  - eigen
  - fmt
  - libhwy
  - nlohmann_json
  - zlib
  - benchmark
  - gtest
  - python>=3.11
  - pip
