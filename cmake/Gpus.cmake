# Which GPUs to build for. Each list holds PTX for its oldest GPU, which the driver can compile for
# any later one. Jetson boards need that, since they cannot run another GPU's binary.

# Every GPU that the toolkit supports. A GPU runs the binary of an earlier minor version.
function(svpf_portable_gpus result toolkit)
  if(toolkit VERSION_GREATER_EQUAL 13)
    set(gpus 75 80-real 90-real)
  else()
    set(gpus 60 70-real 80-real 90-real)
  endif()
  if(toolkit VERSION_GREATER_EQUAL 12.8)
    list(APPEND gpus 100-real 120-real)
  endif()
  set(${result} ${gpus} PARENT_SCOPE)
endfunction()

# The `present` compute capabilities, such as 8.6. A GPU that is not among the `known` ones of the
# toolkit, and a machine with none, get PTX alone.
function(svpf_native_gpus result present known)
  set(gpus "")
  foreach(capability IN LISTS present)
    string(REPLACE "." "" gpu "${capability}")
    if(gpu IN_LIST known)
      list(APPEND gpus ${gpu})
    else()
      list(APPEND gpus 75-virtual)
    endif()
  endforeach()
  if(NOT gpus)
    set(gpus 75-virtual)
  endif()
  list(REMOVE_DUPLICATES gpus)
  set(${result} ${gpus} PARENT_SCOPE)
endfunction()
