cmake_minimum_required(VERSION 3.16)
project(robustness_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
set(message_packages action_msgs geometry_msgs shape_msgs std_msgs trajectory_msgs)
foreach(package ${message_packages})
  find_package(${package} REQUIRED)
endforeach()

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${message_packages})
# CMake refuses to export numpy's include folder from a virtual environment inside the source tree.
if(TARGET ${PROJECT_NAME}__rosidl_generator_py)
  set_property(TARGET ${PROJECT_NAME}__rosidl_generator_py PROPERTY INTERFACE_INCLUDE_DIRECTORIES "")
endif()

# The generators have installed a Python package of this name, so ament_python_install_package would collide
# with it. The library joins that package instead, and leaves it its own empty __init__.py.
set(python_package "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
file(GLOB members CONFIGURE_DEPENDS ${PROJECT_NAME}/*)
list(FILTER members EXCLUDE REGEX "/(__init__\\.py|__pycache__)$")
foreach(member ${members})
  if(IS_DIRECTORY "${member}")
    install(DIRECTORY "${member}" DESTINATION "${python_package}" PATTERN "*.pyc" EXCLUDE)
  else()
    install(FILES "${member}" DESTINATION "${python_package}")
  endif()
endforeach()
# Fills the building user's cache of machine code, so that the first start of a node does not wait for it.
install(CODE "execute_process(COMMAND \"${Python3_EXECUTABLE}\" -m robustness_ros.tasks.precompile
  WORKING_DIRECTORY \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}\")")
install(DIRECTORY config examples launch rviz DESTINATION share/${PROJECT_NAME} PATTERN "*.pyc" EXCLUDE)

foreach(executable scene_tracker robustness_server msa_publisher robustness_suite nav2_limiter velocity_governor demo_tray)
  configure_file(scripts/executable.in bin/${executable} @ONLY)
  install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/bin/${executable}" DESTINATION lib/${PROJECT_NAME})
endforeach()
install(PROGRAMS scripts/robustness DESTINATION lib/${PROJECT_NAME})

if(BUILD_TESTING)
  find_package(launch_testing_ament_cmake QUIET)
  if(launch_testing_ament_cmake_FOUND)
    add_launch_test(test/nodes/launch_tests/suite.py TIMEOUT 1200)
    add_launch_test(test/nodes/launch_tests/demo.py TIMEOUT 300)
  else()
    message(STATUS "launch_testing is not installed: `make test` runs its scenarios on child processes")
  endif()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
