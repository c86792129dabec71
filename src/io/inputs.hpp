#pragma once

#include <memory>
#include <string>
#include <vector>

#include "comm/comm.hpp"
#include "io/formats/layout.hpp"
#include "io/text/open_text.hpp"

namespace shardscan {

/// The files that the inputs name, the same on every rank. A folder stands for the files in it and
/// below it, in the order of their names, without hidden ones and markers such as _SUCCESS.
std::vector<std::string> list_files(Comm& comm, const std::vector<std::string>& inputs);

/// One file of a graph, and how it is to be read.
struct FilePart {
  std::string path;
  /// Pipes and standard input can be opened once, by rank 0.
  bool is_regular = false;
  /// Whether the text is the file's own bytes, in lines that ranks can read by byte range.
  bool can_split = false;
  bool transcoded = false;
  u64 bytes = 0;
  /// Where the body begins in the file, if it can be split.
  u64 body_start = 0;
  /// What the size of the file and its first lines suggest; 0 if nothing does.
  u64 likely_edges = 0;
  Layout layout;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& path& is_regular& can_split& transcoded& bytes& body_start& likely_edges& layout;
  }
};

struct PlannedParts {
  std::vector<FilePart> parts;
  /// By part: the text of those that are not regular files, on rank 0.
  std::vector<std::unique_ptr<Lookahead>> open_streams;
};

/// Looks at the start of every file, spread over the ranks, and gives all ranks all the plans.
PlannedParts plan_parts(Comm& comm, const std::vector<std::string>& files, const Request& request);

}  // namespace shardscan
