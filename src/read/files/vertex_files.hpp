#pragma once

#include <span>

#include "read/plan/layout.hpp"

namespace shardscan {

/// Whether each part seems to list the neighbours of one vertex, which only its path names. Its
/// rows would pass for edges if a weight or a time stands beside the neighbour. The evidence is
/// that no file repeats a value in its first column, and that those values are other files' names.
bool are_files_of_vertices(std::span<const Part* const> parts);

/// Whether that may be so, as far as a sample of the files shows.
bool may_be_files_of_vertices(std::span<const Part* const> parts);

}  // namespace shardscan
