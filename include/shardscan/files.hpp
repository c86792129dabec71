#pragma once

#include <mpi.h>
#include <string>
#include <vector>
#include "shardscan/clustering.hpp"
#include "shardscan/evaluation.hpp"
#include "shardscan/explanation.hpp"
#include "shardscan/graph_info.hpp"
#include "shardscan/options.hpp"
#include "shardscan/sweep.hpp"

// The commands, each as one call. They check their outputs before they read, and give memory back
// as they go, so they suit graphs that only just fit.
namespace shardscan {

/// A graph file, several parts or a folder of parts, an archive, a stored graph, or an index.
/// The edges of any files that follow a stored one are added to it.
struct Files {
  std::vector<std::string> paths;
  ReadOptions reading{};
};

Clustering cluster_files(MPI_Comm communicator, const std::vector<std::string>& inputs,
                         const Options& options = {});
GraphInfo describe_files(MPI_Comm communicator, const Files& files,
                         const Resources& resources = {});
GraphInfo convert_files(MPI_Comm communicator, const Files& files, const StoreOptions& options);
GraphInfo index_files(MPI_Comm communicator, const Files& files, const IndexOptions& options);
Sweep sweep_files(MPI_Comm communicator, const Files& files, const SweepOptions& options = {});
Evaluation evaluate_files(MPI_Comm communicator, const Files& files,
                          const EvaluateOptions& options);

Explanation explain_files(MPI_Comm communicator, const Files& files, const ExplainOptions& options);

}  // namespace shardscan
