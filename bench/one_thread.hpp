#pragma once

#include <cstdio>
#include <string>
#include <vector>

#include "graph/ordering.hpp"
#include "job/file_input.hpp"
#include "scan/scan.hpp"

namespace shardscan {

/// The arguments GRAPH MU EPSILON..., with the graph loaded and in breadth-first order.
struct BenchmarkInput {
  std::string path;
  ShardedGraph graph;
  /// As they were written, and as queries.
  std::vector<std::string> epsilons;
  std::vector<Query> queries;
};

/// The `main` of a benchmark on one rank and one thread. Returns its exit code.
inline int run_on_one_thread(int argc, char** argv, const char* usage,
                             FunctionRef<void(Comm&, BenchmarkInput&)> measure) try {
  if (argc < 4) throw Error(usage);
  BenchmarkInput work{argv[1], {}, {argv + 3, argv + argc}, {}};
  for (const std::string& epsilon : work.epsilons) {
    work.queries.push_back(
        {Measure::cosine, parse_epsilon(epsilon, Measure::cosine), std::stoull(argv[2])});
  }
  Resources resources;
  resources.threads = 1;
  run_call(MPI_COMM_SELF, resources, [&](const Call& call) {
    work.graph = FileInput(call, {{work.path}}).graph(WeightUse::ignore);
    if (work.graph.order != Order::bfs) put_in_order(call.comm, work.graph, Order::bfs);
    measure(call.comm, work);
  });
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

}  // namespace shardscan
