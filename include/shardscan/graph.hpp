#pragma once

#include <mpi.h>
#include <array>
#include <memory>
#include <vector>
#include "shardscan/edges.hpp"
#include "shardscan/files.hpp"

namespace shardscan {

class Index;

/// One rank's stretch of the edges, in vertex order with the earlier end first.
struct EdgeSimilarities {
  /// As in EdgeTable: the ends are the names themselves, or if there are `names`, indices into
  /// those.
  std::vector<Edge> edges;
  std::vector<std::string> names;
  /// Rounded down to nine places.
  std::vector<double> similarities;
};

/// A row of a SciPy linkage matrix: two nodes, their distance, and the size of their union.
using LinkageRow = std::array<double, 4>;

/// A graph in the ranks' memory, read and ordered once to be asked many times. It never changes,
/// and copies share it. Its communicator must outlive it. Options::reading is not used here.
class Graph {
 public:
  struct Data;
  explicit Graph(std::shared_ptr<const Data> data);

  /// The one member that is not collective.
  [[nodiscard]] const GraphInfo& info() const;

  /// As cluster_files.
  Clustering cluster(const Options& options = {}) const;
  /// Computes every edge's similarity, on a copy of the graph.
  Index index(const IndexOptions& options = {}) const;
  /// As explain_files.
  Explanation explain(const ExplainOptions& options) const;

  /// Builds an index each time, unless it is called on one. Of `parameters`, the similarity counts.
  EdgeSimilarities similarities(const Parameters& parameters = {},
                                const Resources& resources = {}) const;
  /// This rank's stretch of the merge tree, as Options::dendrogram writes it. It needs an index as
  /// `similarities` does, and reads mu too.
  std::vector<LinkageRow> linkage(const Parameters& parameters = {},
                                  const Resources& resources = {}) const;
  /// As sweep_files. It needs an index as `similarities` does.
  Sweep sweep(const SweepOptions& options = {}) const;
  /// As evaluate_files. It needs an index as `similarities` does.
  Evaluation evaluate(const EvaluateOptions& options) const;
  /// As convert_files.
  void store(const StoreOptions& options) const;

 protected:
  [[nodiscard]] const Data& data() const { return *data_; }

 private:
  std::shared_ptr<const Data> data_;
};

/// A graph with the similarity of every edge, which is clustered with no further intersections.
class Index : public Graph {
 public:
  using Graph::Graph;

  /// Graph::store writes the graph alone.
  void store_index(const std::string& path, const Resources& resources = {}) const;
};

/// Reads the files, and keeps the graph.
Graph load_graph(MPI_Comm communicator, const Files& files, const LoadOptions& options = {});
/// The table need not outlive the call. Of `reading`, the options on weights apply.
Graph make_graph(MPI_Comm communicator, const EdgeTable& table, const ReadOptions& reading = {},
                 const LoadOptions& options = {});
/// From a file that `shardscan index` or Index::store_index wrote.
Index open_index(MPI_Comm communicator, const std::string& path, const Resources& resources = {});

}  // namespace shardscan
