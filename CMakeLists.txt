cmake_minimum_required(VERSION 3.16)
project(risk_cbf_ros C CXX)

option(RISK_CBF_BUILD_NODES "Build the nodes and risk-cbf, which needs the .NET 10 SDK" ON)

if(RISK_CBF_BUILD_NODES)
  find_program(DOTNET dotnet HINTS ENV DOTNET_ROOT PATHS "$ENV{HOME}/.dotnet")
  if(DOTNET)
    execute_process(COMMAND "${DOTNET}" --list-sdks OUTPUT_VARIABLE dotnet_sdks ERROR_QUIET)
  endif()
  if(NOT "\n${dotnet_sdks}" MATCHES "\n[1-9][0-9]\\.")
    # Look again next time, since the SDK may be installed somewhere else.
    unset(DOTNET CACHE)
    message(FATAL_ERROR
      " risk_cbf_ros needs the .NET 10 SDK to build, and none was found.\n"
      " Install it (on Ubuntu, the package dotnet-sdk-10.0) so that `dotnet --list-sdks` shows it.\n"
      " Ubuntu 22.04 has that package in ppa:dotnet/backports.\n"
      " For the messages alone, build with: --cmake-args -DRISK_CBF_BUILD_NODES=OFF")
  endif()
endif()

find_package(ament_cmake REQUIRED)
find_package(rcl REQUIRED)
find_package(rmw REQUIRED)
find_package(rmw_implementation REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/msgs" msgs/msg/*.msg)
list(TRANSFORM messages PREPEND "${PROJECT_SOURCE_DIR}/msgs:")
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES std_msgs)
ament_export_dependencies(rosidl_default_runtime)

add_library(risk_cbf_rcl SHARED src/rcl_shim/shim.cpp)
set_target_properties(risk_cbf_rcl PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_compile_features(risk_cbf_rcl PRIVATE cxx_std_17)
target_compile_definitions(risk_cbf_rcl PRIVATE RISK_CBF_DISTRIBUTION="$ENV{ROS_DISTRO}")
# It is on the control path, and colcon's default build is not optimized.
target_compile_options(risk_cbf_rcl PRIVATE -O2 -Wall -Wextra)
target_link_libraries(risk_cbf_rcl PRIVATE rcl::rcl rmw::rmw)
install(TARGETS risk_cbf_rcl LIBRARY DESTINATION lib)

foreach(directory config launch urdf)
  if(EXISTS "${PROJECT_SOURCE_DIR}/${directory}")
    install(DIRECTORY ${directory} DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
  endif()
endforeach()

if(RISK_CBF_BUILD_NODES)
  # .NET's intermediate files go to colcon's build directory. A build server that outlived the build would keep
  # colcon waiting for its output.
  get_filename_component(dotnet_directory "${DOTNET}" DIRECTORY)
  set(with_dotnet "${CMAKE_COMMAND}" -E env
    "PATH=${dotnet_directory}:$ENV{PATH}" "ArtifactsPath=${PROJECT_BINARY_DIR}/artifacts"
    MSBUILDDISABLENODEREUSE=1 UseSharedCompilation=false)

  # Always run: dotnet knows best what is out of date. colcon reports any text on stderr as trouble, so the script's
  # progress is shown only if it fails.
  add_custom_target(nodes ALL
    COMMAND sh -c [["$@" >nodes.log 2>&1 || ! cat nodes.log >&2]] sh
      ${with_dotnet} "${PROJECT_SOURCE_DIR}/scripts/build" "${PROJECT_BINARY_DIR}/bin"
    COMMENT "Building the nodes and risk-cbf"
    VERBATIM)
  # `ros2 run` offers every executable file here, so the libraries of risk-cbf must not be.
  install(DIRECTORY "${PROJECT_BINARY_DIR}/bin/" DESTINATION lib/${PROJECT_NAME} USE_SOURCE_PERMISSIONS
    PATTERN "*.so*" PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)

  if(BUILD_TESTING)
    # Naming the transport makes these tests fail, and not skip, if it cannot be had.
    add_test(NAME rcl_transport COMMAND ${with_dotnet} RISK_CBF_TRANSPORT=rcl
      "${DOTNET}" test "${PROJECT_SOURCE_DIR}/tests/RiskCbf.Ros.Tests" --filter Category=rcl)
    add_test(NAME launch COMMAND ${with_dotnet}
      "${DOTNET}" test "${PROJECT_SOURCE_DIR}/tests/RiskCbf.Nodes.Tests" --filter Category=rcl)
  endif()
endif()

ament_package()
