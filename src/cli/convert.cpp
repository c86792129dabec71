#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "graph/ordering.hpp"
#include "job/input.hpp"
#include "write/graph.hpp"

namespace shardscan {

void add_convert(Command root) {
  struct Arguments {
    std::vector<std::string> inputs;
    ReadOptions reading;
    std::string output, order = "bfs";
    bool no_weights = false;
  };
  const auto given = std::make_shared<Arguments>();
  Command command =
      root.subcommand("convert", "Store a graph for fast loading, or write it as an edge list",
                      "mpirun -n 4 shardscan convert edges.txt.gz -o graph.h5");
  command.output("-o,--output", "FILE", given->output,
                 "GRAPH.h5, or any other name for an edge list");
  command.option("--order", "bfs|input", given->order,
                 "input keeps the order of the vertices' names");
  command.flag("--no-weights", given->no_weights, "Leave the weights out");
  command.inputs(given->inputs, given->reading);
  command.action(as_job([given](const Job& job) {
    require_path(given->output, "--output");
    if (given->order != "bfs" && given->order != "input")
      fail_usage("--order must be bfs or input, not {}", excerpt(given->order));
    Input input(job.comm, given->inputs, given->reading);
    job.check_outputs({given->output}, input.files());
    job.ledger.start_counting_traffic();
    ShardedGraph graph = input.graph(given->no_weights ? WeightUse::ignore : WeightUse::if_valid);
    save_graph(job, std::move(graph), given->output,
               given->order == "bfs" ? Order::bfs : Order::input);
  }));
}

void save_graph(const Job& job, ShardedGraph graph, const std::string& path, Order order) {
  job.ledger.book(&Statistics::Seconds::read);
  put_in_order(job.comm, graph, order_to_write(path, order));
  job.ledger.book(&Statistics::Seconds::order);
  job.ledger.describe(graph);
  const bool weighted = graph.shard.lists.weighted;
  write_graph(job.comm, path, std::move(graph));
  job.ledger.book(&Statistics::Seconds::write);
  job.ledger.stop_counting_traffic();
  job.comm.reporter().notice(fmt::format("wrote {}: {}{}", path,
                                         describe_size(job.ledger.statistics),
                                         weighted ? ", weights kept" : ""));
}

}  // namespace shardscan
