# Everything but the command line. The tests and benchmarks link this to reach the inside.
file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER engine_sources EXCLUDE REGEX "/src/cli/[^/]*$")
add_library(shardscan_engine STATIC ${engine_sources})
set_target_properties(shardscan_engine PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(shardscan_engine PRIVATE -fno-semantic-interposition)
target_include_directories(shardscan_engine PUBLIC ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(shardscan_engine SYSTEM PUBLIC ${HDF5_INCLUDE_DIRS} ${ZSTD_INCLUDE_DIR})
target_link_libraries(shardscan_engine PUBLIC
  MPI::MPI_CXX OpenMP::OpenMP_CXX Boost::mpi Boost::serialization ${HDF5_C_LIBRARIES}
  hwy::hwy hwy::hwy_contrib fmt::fmt EXPAT::EXPAT
  ZLIB::ZLIB BZip2::BZip2 LibLZMA::LibLZMA ${ZSTD_LIBRARY} openblas)
set_source_files_properties(job/api.cpp PROPERTIES COMPILE_DEFINITIONS SHARDSCAN_VERSION="${PROJECT_VERSION}")

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(shardscan_cli ${cli_sources})
set_target_properties(shardscan_cli PROPERTIES OUTPUT_NAME shardscan RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(shardscan_cli PRIVATE shardscan_engine CLI11::CLI11 nlohmann_json::nlohmann_json)
# Nothing in it is hot, and its libraries are slow to optimise.
target_compile_options(shardscan_cli PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
