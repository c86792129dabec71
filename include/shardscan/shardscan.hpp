#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shardscan/error.hpp"
#include "shardscan/options.hpp"
#include "shardscan/role.hpp"

namespace shardscan {

struct Edge {
  std::uint64_t source;
  std::uint64_t target;
};

/// Figures of the whole job, the same on every rank. docs/command-line.md defines them.
struct Statistics {
  struct Seconds {
    double read = 0, order = 0, cluster = 0, write = 0, total = 0;
    /// Building an index, and choosing epsilon from it. When clustering, both are part of
    /// `cluster`.
    double index = 0, choose = 0;
    double checkpoint = 0;
  };
  struct Rank {
    std::uint64_t vertices = 0, arcs = 0, evaluations = 0, bytes_sent = 0, peak_rss_bytes = 0;
    int threads = 0;
    std::string kernel;
  };
  /// Seconds, over the ranks.
  struct Spread {
    double least = 0, mean = 0, most = 0;
  };
  struct Stage {
    std::string name;
    /// `waiting` is the time spent on other ranks and the network, and `work` is the rest.
    Spread work, waiting;
    std::uint64_t bytes_sent = 0;
  };

  /// As used: passing it back as Parameters::epsilon gives the same table.
  std::string epsilon;
  std::uint64_t mu = 0;
  std::string similarity;
  /// Not 0 if the result is approximate, because it came from a sampled index.
  std::uint64_t samples = 0;
  /// What an automatic epsilon reached.
  std::optional<double> score;

  std::uint64_t vertices = 0, edges = 0, clusters = 0, largest_cluster = 0;
  std::uint64_t cores = 0, borders = 0, hubs = 0, outliers = 0;
  std::uint64_t pivots = 0, bridges = 0, intersections = 0, signature_tests = 0, shared = 0;
  std::uint64_t cut_edges = 0, bytes_sent = 0, rounds = 0;
  Seconds seconds;
  std::vector<Rank> ranks;
  /// In the order in which they ran.
  std::vector<Stage> stages;
};

/// One rank's rows of the result. The ranks' rows, end to end, are the table in vertex order.
class Clustering {
 public:
  struct Data;
  explicit Clustering(std::shared_ptr<const Data> data);

  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::string name(std::size_t row) const;
  /// The lowest cluster that the vertex is in, or -1.
  [[nodiscard]] std::int64_t cluster(std::size_t row) const;
  [[nodiscard]] Role role(std::size_t row) const;
  /// A border's other clusters, ascending.
  [[nodiscard]] std::vector<std::int64_t> also_in(std::size_t row) const;
  [[nodiscard]] const Statistics& statistics() const;

 private:
  std::shared_ptr<const Data> data_;
};

// Both calls are collective over `communicator` and throw Error on all its ranks or on none. They
// use more than one thread only if MPI was started with MPI_THREAD_FUNNELED or above.

/// Clusters a graph file, several parts or a folder of parts, a stored graph, or an index.
Clustering cluster_files(MPI_Comm communicator, const std::vector<std::string>& inputs,
                         const Options& options = {});

/// Clusters the union of the ranks' edges. Any rank may hold any edge, in either direction and any
/// number of times; a self-loop declares its vertex.
Clustering cluster_edges(MPI_Comm communicator, std::span<const Edge> edges,
                         const Options& options = {});

std::string_view version();

}  // namespace shardscan
