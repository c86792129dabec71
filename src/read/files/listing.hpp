#pragma once

#include <string>
#include <vector>

#include "read/files/source.hpp"

// From what the user names to the sources that may hold the graph. Nothing here communicates.
namespace shardscan {

/// A folder stands for the files in it and below it, in the order of their names, without hidden
/// ones and markers such as _SUCCESS. One file of a format that has several brings the others.
std::vector<Source> list_inputs(const std::vector<std::string>& inputs);

/// With each archive replaced by its members.
std::vector<Source> expand_archives(const std::vector<Source>& sources);

/// Those that `pattern` (--member) matches, or all if it is empty.
std::vector<Source> matching_sources(const std::vector<Source>& sources,
                                     const std::string& pattern);

/// "'a', 'b' and 3 more"
std::string describe_sources(const std::vector<Source>& sources);

}  // namespace shardscan
