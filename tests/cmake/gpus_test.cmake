cmake_minimum_required(VERSION 3.25)
include("${CMAKE_CURRENT_LIST_DIR}/../../cmake/Gpus.cmake")

function(expect found expected)
  if(NOT found STREQUAL expected)
    message(SEND_ERROR "chose ${found}, not ${expected}")
  endif()
endfunction()

# A P100 is sm_60 and a V100 sm_70. CUDA 13 dropped both, and 12.8 added Blackwell.
svpf_portable_gpus(gpus 12.4)
expect("${gpus}" "60;70-real;80-real;90-real")
svpf_portable_gpus(gpus 12.9)
expect("${gpus}" "60;70-real;80-real;90-real;100-real;120-real")
svpf_portable_gpus(gpus 13.0)
expect("${gpus}" "75;80-real;90-real;100-real;120-real")

svpf_native_gpus(gpus "" "60;86;90")
expect("${gpus}" "75-virtual")
svpf_native_gpus(gpus "8.6;8.6;6.0" "60;86;90")
expect("${gpus}" "86;60")
svpf_native_gpus(gpus "12.0" "60;86;90")
expect("${gpus}" "75-virtual")
