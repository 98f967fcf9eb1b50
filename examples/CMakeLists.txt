add_library(example_models STATIC)
svpf_add_model(example_models HEADER linear_gaussian.hpp TYPE example::LinearGaussian)
svpf_add_model(example_models HEADER terrain.hpp TYPE example::Terrain)
target_link_libraries(example_models PUBLIC svpf::svpf)

foreach(example linear_gaussian score terrain)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE example_models)
endforeach()
