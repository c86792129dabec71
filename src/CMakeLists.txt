# Everything but the two fronts. The tests and benchmarks link this to reach the inside.
file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS *.cpp)
file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
file(GLOB python_sources CONFIGURE_DEPENDS python/*.cpp)
list(REMOVE_ITEM engine_sources ${cli_sources} ${python_sources})
add_library(shardscan_engine OBJECT ${engine_sources})
set_target_properties(shardscan_engine PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(shardscan_engine PRIVATE -fno-semantic-interposition)
# Parsing these again for each file would be a third of the build.
target_precompile_headers(shardscan_engine PRIVATE <algorithm> <array> <atomic> <bit> <chrono> <cmath>
  <filesystem> <functional> <map> <memory> <mutex> <numeric> <optional> <set> <span> <string> <thread>
  <unordered_map> <vector> <fmt/format.h> <mpi.h>)
target_include_directories(shardscan_engine PUBLIC ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(shardscan_engine SYSTEM PUBLIC ${HDF5_INCLUDE_DIRS} ${ZSTD_INCLUDE_DIR}
  ${UTF8PROC_INCLUDE_DIR} ${METIS_INCLUDE_DIR})
target_link_libraries(shardscan_engine PUBLIC
  MPI::MPI_CXX OpenMP::OpenMP_CXX Boost::mpi Boost::serialization ${HDF5_C_LIBRARIES}
  hwy::hwy hwy::hwy_contrib fmt::fmt EXPAT::EXPAT nlohmann_json::nlohmann_json LibArchive::LibArchive
  ${UTF8PROC_LIBRARY} ${METIS_LIBRARY} Threads::Threads ZLIB::ZLIB BZip2::BZip2 LibLZMA::LibLZMA ${ZSTD_LIBRARY}
  ${CMAKE_DL_LIBS} $<$<BOOL:${ICONV_LIBRARY}>:${ICONV_LIBRARY}>)
if(ISAL_INCLUDE_DIR AND ISAL_LIBRARY)
  target_link_libraries(shardscan_engine PUBLIC ${ISAL_LIBRARY})
  target_include_directories(shardscan_engine SYSTEM PRIVATE ${ISAL_INCLUDE_DIR})
  set_source_files_properties(read/stream/decompress.cpp PROPERTIES COMPILE_DEFINITIONS SHARDSCAN_HAS_ISAL)
endif()
# The loops over vertices and edges are elsewhere. These compile in half the time at -O1.
file(GLOB cold_sources CONFIGURE_DEPENDS job/*.cpp write/report/*.cpp write/json.cpp comm/comm.cpp
  comm/session.cpp comm/placement.cpp base/machine.cpp)
set_source_files_properties(${cold_sources} PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O1>)
set_source_files_properties(base/version.cpp PROPERTIES COMPILE_DEFINITIONS SHARDSCAN_VERSION="${PROJECT_VERSION}")

# The installed library is shared, so that its users need none of its dependencies but MPI.
add_library(shardscan SHARED)
add_library(shardscan::shardscan ALIAS shardscan)
target_link_libraries(shardscan PUBLIC MPI::MPI_CXX PRIVATE $<BUILD_INTERFACE:shardscan_engine>)
target_sources(shardscan PRIVATE $<TARGET_OBJECTS:shardscan_engine>)
target_compile_features(shardscan PUBLIC cxx_std_20)
target_include_directories(shardscan PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# Source keeps compiling from one release to the next, but the options grow, so binaries are rebuilt.
set_target_properties(shardscan PROPERTIES VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

add_executable(shardscan_cli ${cli_sources})
set_target_properties(shardscan_cli PROPERTIES OUTPUT_NAME shardscan RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(shardscan_cli PRIVATE shardscan_engine CLI11::CLI11)
# Nothing in it is hot, and its libraries are slow to optimise.
target_compile_options(shardscan_cli PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)

if(SHARDSCAN_PYTHON_MODULE)
  add_subdirectory(python)
endif()
