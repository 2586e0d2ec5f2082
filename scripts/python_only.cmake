# scripts/setup includes this in its builds on the wheels, which have no rclcpp. Leaving out the code
# for C++ nodes, and compiling the rest in one piece, cuts the build to a fraction.

function(skip_cpp_type_support variable access)
  if(access STREQUAL "READ_ACCESS")
    list(FILTER ${variable} EXCLUDE REGEX "^rosidl_[a-z_]*_cpp:")
    set(${variable} "${${variable}}" PARENT_SCOPE)
  endif()
endfunction()
variable_watch(AMENT_EXTENSIONS_rosidl_generate_idl_interfaces skip_cpp_type_support)

function(compile_in_one_piece)
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_(typesupport_(c|introspection_c|fastrtps_c)|generator_py)$")
  set_target_properties(${targets} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()
cmake_language(DEFER CALL compile_in_one_piece)
