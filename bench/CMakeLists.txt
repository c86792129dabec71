find_package(benchmark REQUIRED)

add_executable(kernel_benchmarks kernels.cpp)
target_link_libraries(kernel_benchmarks PRIVATE shardscan_engine benchmark::benchmark)

add_executable(ablation ablation.cpp)
target_link_libraries(ablation PRIVATE shardscan_engine)
