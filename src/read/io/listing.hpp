#pragma once

#include <string>
#include <vector>

#include "base/omission.hpp"
#include "read/io/source.hpp"

// From what the user names to the sources that may hold the graph. Nothing here communicates.
namespace shardscan {

/// Every file that was met is in one of the two.
struct Listing {
  std::vector<Source> sources;
  std::vector<Omission> left_out;

  void serialize(auto& to, unsigned /*version*/) { to& sources& left_out; }
};

/// A folder stands for the files in it and below it, in the order of their names, without hidden
/// ones and markers such as _SUCCESS. Either Graphalytics file brings in the other, and WebGraph's
/// .properties or .offsets stands for its .graph.
Listing list_inputs(const std::vector<std::string>& inputs);

/// With each archive replaced by its members.
Listing expand_archives(const std::vector<Source>& sources);

/// Keeps those that `pattern` (--member) matches, or all if it is empty.
Listing matching_sources(Listing all, const std::string& pattern);

/// "a, b and 3 more"
std::string describe_several(const std::vector<std::string>& names);
std::string describe_sources(const std::vector<Source>& sources);

}  // namespace shardscan
