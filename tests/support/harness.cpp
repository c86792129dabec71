#include "support/harness.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "comm/structured.hpp"
#include "graph/builder.hpp"
#include "graph/ordering.hpp"
#include "write/result.hpp"

namespace shardscan {

void on_all_ranks(const std::function<void(Comm&)>& work, int threads, size_t buffer) {
  Resources resources;
  resources.threads = threads;
  resources.buffer_bytes = buffer;
  Comm comm(MPI_COMM_WORLD, resources);
  comm.together([&] { work(comm); });
}

std::string failure_of(const std::function<void(Comm&)>& work) {
  try {
    on_all_ranks(work);
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

ShardedGraph distribute(Comm& comm, const EdgeList& edges, Order order) {
  GraphBuilder builder(comm, true);
  const Partition shares = Partition::even(comm, edges.size());
  builder.add_items(shares.count(), 1, [&](u64 index, Rows& rows) {
    const WeightedEdge& edge = edges[shares.first() + index];
    rows.add(edge.source, edge.target, edge.weight);
  });
  ShardedGraph graph = std::move(builder).finish("test");
  put_in_order(comm, graph, order);
  return graph;
}

std::string concatenate_text(Comm& comm, const std::string& own) {
  std::string all;
  for (const std::string& part : gather_structured(comm, own)) all += part;
  return all;
}

std::string table_text(Comm& comm, const ShardedGraph& graph, Assignment assignment) {
  const u64 clusters = number_clusters(comm, graph.shard, assignment);
  const Table table = make_table(comm, graph, assignment, clusters);
  std::string text;
  for (u32 row = 0; row < table.size(); ++row) {
    std::string others;
    for (const u64 entry : pairs_of_rows(table.also_in, row, row + 1))
      others += fmt::format("{}{}", others.empty() ? "" : ",", low_half(entry));
    text += fmt::format("{}\t{}\t{}\t{}\n", graph.names.own[row],
                        static_cast<int>(table.clusters[row]), name_of(table.roles[row]), others);
  }
  return concatenate_text(comm, text);
}

Folder::Folder(Comm& comm)
    : comm_(comm), path_(std::filesystem::temp_directory_path() / "shardscan-test-XXXXXX") {
  if (comm.rank() == 0 && mkdtemp(path_.data()) == nullptr) throw Error("no temporary folder");
  broadcast(comm, path_);
}

Folder::~Folder() {
  if (std::uncaught_exceptions() == 0) MPI_Barrier(comm_.handle());
  std::error_code ignored;
  if (comm_.rank() == 0) std::filesystem::remove_all(path_, ignored);
}

std::string Folder::write(const std::string& name, const std::string& bytes) {
  comm_.agree();
  if (comm_.rank() == 0) std::ofstream(path(name), std::ios::binary) << bytes;
  comm_.agree();
  return path(name);
}

std::string read_file(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

}  // namespace shardscan
