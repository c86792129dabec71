#pragma once

#include <optional>
#include <string>

#include "graph/graph.hpp"
#include "quality/agreement.hpp"
#include "quality/scores.hpp"
#include "read/labels.hpp"
#include "shardscan/shardscan.hpp"

// The JSON that the commands print. Its keys are promised for good.
namespace shardscan {

/// The keys of a clustering are left out if the statistics have no epsilon.
std::string statistics_json(const Statistics& statistics);

/// What `info` adds for an index.
struct IndexFacts {
  std::string similarity;
  u64 samples;
};
std::string info_json(const ShardedGraph& graph, u32 max_degree,
                      const std::optional<IndexFacts>& index);

/// `truth` and `agreement` are both null, or neither is.
std::string evaluation_json(const SimilarityIndex& index, const Scores& scores,
                            const Labelling& result, const Labelling* truth,
                            const Agreement* agreement);

}  // namespace shardscan
