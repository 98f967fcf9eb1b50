# The headers into which a model is compiled. SVPF_ENGINE names their version, so that a module from
# another build can be refused.
set(SVPF_BINDING_HEADERS bind binding make_model module plain_adapter plain_model unused_members)
list(TRANSFORM SVPF_BINDING_HEADERS REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/host/model/\\1.hpp")

file(GLOB_RECURSE headers "${PROJECT_SOURCE_DIR}/kernels/*.hpp" "${PROJECT_SOURCE_DIR}/kernels/*.cuh")
foreach(name detail/draws detail/student errors laws math model)
  list(APPEND headers "${PROJECT_SOURCE_DIR}/include/svpf/${name}.hpp")
endforeach()
set(hashes "")
foreach(header IN LISTS headers SVPF_BINDING_HEADERS)
  file(SHA256 "${header}" hash)
  string(APPEND hashes ${hash})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
endforeach()
string(SHA256 hash "${hashes}")
string(SUBSTRING ${hash} 0 12 hash)
set(SVPF_ENGINE "${PROJECT_VERSION}+${hash}" CACHE INTERNAL "")
