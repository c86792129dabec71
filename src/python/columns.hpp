#pragma once

#include <pybind11/pybind11.h>
#include <string>
#include "shardscan/shardscan.hpp"

// Results as Python values.
namespace shardscan {

/// "representative" is a list of str, as is "vertex" unless the names are numbers; "also_in" and
/// "touches" are lists of tuples, or of the table's cells if `as_text`; the others are arrays.
pybind11::object column_of(const Clustering& clustering, const std::string& name, bool as_text);
/// By column name.
pybind11::dict columns_of(std::span<const ClusterSummary> clusters);
/// Sources, targets, similarities and names.
pybind11::tuple columns_of(const EdgeSimilarities& all);

pybind11::list rows_of(const Sweep& sweep);

}  // namespace shardscan
