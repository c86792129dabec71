# The target `reference`: the API as HTML, from the public headers and the Python docstrings.
find_package(Doxygen QUIET)
if(NOT DOXYGEN_FOUND)
  return()
endif()

set(DOXYGEN_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(DOXYGEN_HTML_OUTPUT reference)
set(DOXYGEN_STRIP_FROM_PATH include src/python cmake)
set(DOXYGEN_STRIP_FROM_INC_PATH include)
set(DOXYGEN_USE_MDFILE_AS_MAINPAGE cmake/reference.md)
set(DOXYGEN_FILE_PATTERNS *.hpp *.md _graph.py _result.py _estimator.py _errors.py)
# The comments are plain sentences, and one often stands for several members.
set(DOXYGEN_EXTRACT_ALL YES)
set(DOXYGEN_DISTRIBUTE_GROUP_DOC YES)
set(DOXYGEN_JAVADOC_AUTOBRIEF YES)
set(DOXYGEN_SORT_MEMBER_DOCS NO)
set(DOXYGEN_EXCLUDE_SYMBOLS shardscan::detail)
set(DOXYGEN_HAVE_DOT NO)
set(DOXYGEN_QUIET YES)
set(DOXYGEN_WARN_AS_ERROR FAIL_ON_WARNINGS)
doxygen_add_docs(reference cmake/reference.md include src/python/shardscan
                 WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMENT "Writing reference/index.html")
