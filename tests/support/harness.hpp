#pragma once

#include <functional>
#include <string>

#include "comm/comm.hpp"
#include "graph/graph.hpp"
#include "scan/classify.hpp"
#include "support/naive_scan.hpp"

namespace shardscan {

/// Runs `work` on all ranks, with threads and a buffer that make small graphs take many rounds.
void on_all_ranks(const std::function<void(Comm&)>& work, int threads = 2,
                  size_t buffer = 64 * kKiB);

/// The message that `work` fails with on every rank; empty if it does not fail.
std::string failure_of(const std::function<void(Comm&)>& work);

/// Each rank feeds in some of the edges.
ShardedGraph distribute(Comm& comm, const EdgeList& edges, Order order = Order::bfs);

/// The whole result, without its header, on every rank.
std::string table_text(Comm& comm, const ShardedGraph& graph, Assignment assignment);

/// The ranks' texts end to end, on every rank.
std::string concatenate_text(Comm& comm, const std::string& own);

/// A folder that all ranks see, removed at the end.
class Folder {
 public:
  explicit Folder(Comm& comm);
  Folder(const Folder&) = delete;
  ~Folder();

  /// Collective. Returns the file's path.
  std::string write(const std::string& name, const std::string& bytes);
  [[nodiscard]] std::string path(const std::string& name) const { return path_ + "/" + name; }

 private:
  Comm& comm_;
  std::string path_;
};

std::string read_file(const std::string& path);

}  // namespace shardscan
