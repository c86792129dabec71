#pragma once

#include <pybind11/pybind11.h>

namespace shardscan {

/// Adds ArrowTable, which reads what has __arrow_c_stream__, and choose_columns.
void define_tables(pybind11::module_& module);

}  // namespace shardscan
