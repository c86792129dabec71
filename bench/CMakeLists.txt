find_package(benchmark REQUIRED)

add_executable(kernel_benchmarks kernels.cpp)
target_link_libraries(kernel_benchmarks PRIVATE shardscan_engine benchmark::benchmark)

add_executable(make_graph make_graph/main.cpp)

add_executable(ablation ablation.cpp)
target_link_libraries(ablation PRIVATE shardscan_engine)

add_library(virtual_cluster MODULE virtual_cluster.cpp)
set_target_properties(virtual_cluster PROPERTIES PREFIX "")
target_link_libraries(virtual_cluster PRIVATE MPI::MPI_CXX ${CMAKE_DL_LIBS})

add_executable(large_transfers large_transfers.cpp)
target_link_libraries(large_transfers PRIVATE shardscan_engine)
