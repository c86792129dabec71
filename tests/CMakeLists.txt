find_package(GTest REQUIRED)
# The command-line tests compare with Debian's h5py, igraph and scikit-learn.
find_program(SHARDSCAN_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS support/*.cpp unit/*.cpp)
add_executable(unit_tests ${unit_sources})
set_target_properties(unit_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 7)
target_include_directories(unit_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(unit_tests PRIVATE shardscan_engine GTest::gtest)
target_compile_options(unit_tests PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)

# Here only to be compiled and linted: fuzz/run.sh and the site tests build the real programs.
add_library(outside_programs OBJECT fuzz/parser_fuzzer.cpp site/consumer/consumer.cpp)
target_link_libraries(outside_programs PRIVATE shardscan_engine)

# After one rank's error mpirun ends the others. That is quicker without its second of grace, but a
# rank that is ended while it writes the counters for gcovr corrupts them.
set(grace_seconds 0)
if(CMAKE_CXX_FLAGS_DEBUG MATCHES "--coverage")
  set(grace_seconds 1)
endif()
set(test_environment
  SHARDSCAN=$<TARGET_FILE:shardscan_cli> SHARDSCAN_BUILD=${PROJECT_BINARY_DIR}
  SHARDSCAN_SANITIZE=${SHARDSCAN_SANITIZE} PYTHONDONTWRITEBYTECODE=1
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  # All traffic stays on this machine, and waiting ranks give up their cores.
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_odls_base_sigkill_timeout=${grace_seconds}
  # Open MPI does not free all that it allocates.
  ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1)

# The time-outs only end a hang. Ranks that yield their cores take ten times as long on a busy machine.
foreach(ranks 1 2 3 7)
  add_test(NAME unit-${ranks}-ranks
           COMMAND ${MPIEXEC_EXECUTABLE} --bind-to none -n ${ranks} $<TARGET_FILE:unit_tests>
                   --gtest_color=no)
  # With a wait policy set, short loops run on all threads even where the cores are too few.
  set_tests_properties(unit-${ranks}-ranks PROPERTIES
                       LABELS unit TIMEOUT 3600 ENVIRONMENT "${test_environment};OMP_WAIT_POLICY=passive"
                       RESOURCE_LOCK mpi_session_folder)
endforeach()

# The site tests need root, and start daemons and a browser.
set(folders cli site)
if(SHARDSCAN_PYTHON_MODULE)
  list(APPEND folders python)
  list(APPEND test_environment PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()
foreach(folder ${folders})
  file(GLOB scripts CONFIGURE_DEPENDS ${folder}/test_*.py)
  foreach(script ${scripts})
    cmake_path(GET script STEM name)
    string(REPLACE "test_" "${folder}-" name ${name})
    add_test(NAME ${name} COMMAND ${SHARDSCAN_PYTHON} -m pytest -q -rsf --tb=short -p no:cacheprovider ${script})
    set_tests_properties(${name} PROPERTIES LABELS ${folder} TIMEOUT 3600
                         ENVIRONMENT "${test_environment}" SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in")
  endforeach()
endforeach()
