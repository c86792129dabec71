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

/// `shardscan cluster`: gives every vertex a cluster and a role.
Clustering cluster_files(MPI_Comm communicator, const std::vector<std::string>& inputs,
                         const Options& options = {});
/// `shardscan info`: reads the graph, and says what it holds and how it was read.
GraphInfo describe_files(MPI_Comm communicator, const Files& files,
                         const Resources& resources = {});
/// `shardscan convert`: writes the graph in the stored form or another.
GraphInfo convert_files(MPI_Comm communicator, const Files& files, const StoreOptions& options);
/// `shardscan index`: stores the graph with every edge's similarity.
GraphInfo index_files(MPI_Comm communicator, const Files& files, const IndexOptions& options);
/// `shardscan sweep`: scores the clusterings at many values of epsilon and mu.
Sweep sweep_files(MPI_Comm communicator, const Files& files, const SweepOptions& options = {});
/// `shardscan evaluate`: scores a result on its graph, and against any truth.
Evaluation evaluate_files(MPI_Comm communicator, const Files& files,
                          const EvaluateOptions& options);
/// `shardscan explain`: says why a vertex has its role.
Explanation explain_files(MPI_Comm communicator, const Files& files, const ExplainOptions& options);

}  // namespace shardscan
