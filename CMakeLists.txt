cmake_minimum_required(VERSION 3.20)
project(shardscan VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Exact structural graph clustering (SCAN) across MPI ranks")

option(SHARDSCAN_TESTS "Build the tests" OFF)
option(SHARDSCAN_BENCHMARKS "Build the programs in bench/" OFF)
option(SHARDSCAN_WERROR "Treat warnings as errors" OFF)
set(SHARDSCAN_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# No -march: the nodes of a cluster differ, so kernels are chosen at run time. No contraction into
# fused multiply-adds: weighted measures must round alike on every machine.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off -fno-math-errno)
if(SHARDSCAN_WERROR)
  add_compile_options(-Werror)
endif()
if(SHARDSCAN_SANITIZE)
  add_compile_options(-fsanitize=${SHARDSCAN_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${SHARDSCAN_SANITIZE})
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
add_subdirectory(src)
if(SHARDSCAN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SHARDSCAN_BENCHMARKS)
  add_subdirectory(bench)
endif()
include(cmake/Install.cmake)
