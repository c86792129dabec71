#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "shardscan/reading.hpp"
#include "shardscan/resources.hpp"

namespace shardscan {

/// What defines the result.
struct Parameters {
  /// A positive decimal of up to nine places, as text so that it is read exactly; or "auto".
  std::string epsilon = "0.5";
  /// A core has at least mu - 1 similar edges: mu counts the vertex itself.
  std::uint64_t mu = 2;
  /// "cosine", "jaccard", "dice", "weighted-cosine" or "extended". Empty takes an index's own
  /// measure, and otherwise cosine.
  std::string similarity;
  /// What an automatic epsilon maximises: "qs" or "modularity".
  std::string score = "qs";
};

/// Every rank passes the same options.
struct Options {
  Parameters parameters;
  ReadOptions reading;
  Resources resources;
  /// Where the table is written: a .tsv, .csv or .h5 path, "-" for stdout, or empty for nowhere.
  std::string output;
  /// Paths for the merge tree, the HTML report and the checkpoint folder; empty for none.
  std::string dendrogram, report, checkpoint;
  /// Shown in the report as the way to repeat the run.
  std::string command;
  /// The vector instruction set, such as "avx2" or "scalar"; "auto" takes each node's best.
  std::string kernel = "auto";
};

}  // namespace shardscan
