find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
# pybind11 is the interpreter's own if it has one, and otherwise the system's.
execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir OUTPUT_VARIABLE pybind11_hint
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(pybind11 2.9 CONFIG REQUIRED HINTS ${pybind11_hint})

# The engine is linked in, so the package needs no installed libshardscan.
pybind11_add_module(shardscan_python MODULE NO_EXTRAS ${python_sources})
target_link_libraries(shardscan_python PRIVATE shardscan_engine)
target_compile_options(shardscan_python PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
set(package ${PROJECT_BINARY_DIR}/python/shardscan)
set_target_properties(shardscan_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# With these, the build folder's python/ can go on PYTHONPATH.
file(GLOB modules CONFIGURE_DEPENDS shardscan/*.py)
file(MAKE_DIRECTORY ${package})
foreach(module ${modules})
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
endforeach()
if(Parquet_FOUND)
  file(CREATE_LINK ${PROJECT_BINARY_DIR}/libshardscan_arrow.so ${package}/libshardscan_arrow.so SYMBOLIC)
endif()

set(SHARDSCAN_PYTHON_INSTALL_DIR "" CACHE PATH "The site-packages that the Python package is installed into")
if(SHARDSCAN_PYTHON_INSTALL_DIR)
  install(DIRECTORY shardscan DESTINATION ${SHARDSCAN_PYTHON_INSTALL_DIR} PATTERN __pycache__ EXCLUDE)
  install(TARGETS shardscan_python DESTINATION ${SHARDSCAN_PYTHON_INSTALL_DIR}/shardscan)
  if(Parquet_FOUND)
    install(TARGETS shardscan_arrow DESTINATION ${SHARDSCAN_PYTHON_INSTALL_DIR}/shardscan)
  endif()
endif()
