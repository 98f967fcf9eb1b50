# svpf_add_builtin_models(<target> <header>:<type>...)
#
# Compiles each model, and writes the list from which svpf::builtin_model chooses.
function(svpf_add_builtin_models target)
  set(includes "")
  set(types "")
  foreach(model IN LISTS ARGN)
    string(REPLACE ":" ";" model "${model}")
    list(POP_FRONT model header type)
    svpf_add_model(${target} HEADER include/svpf/models/${header}.hpp TYPE svpf::${type})
    string(APPEND includes "#include \"svpf/models/${header}.hpp\"\n")
    list(APPEND types ${type})
  endforeach()
  list(JOIN types ", " types)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}_models")
  file(CONFIGURE OUTPUT "${folder}/builtin_list.hpp" CONTENT "#include <tuple>\n${includes}
namespace svpf::detail {\nusing BuiltinModels = std::tuple<${types}>;\n}\n")
  target_include_directories(${target} PRIVATE "${folder}")
endfunction()
