#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "graph/neighbours.hpp"
#include "job/input.hpp"
#include "write/text.hpp"

namespace shardscan {

void add_info(Command root) {
  struct Arguments {
    std::vector<std::string> inputs;
    ReadOptions reading;
  };
  const auto given = std::make_shared<Arguments>();
  Command command = root.subcommand("info", "Describe a graph, as JSON on standard output",
                                    "shardscan info edges.txt.gz");
  command.inputs(given->inputs, given->reading);
  command.action(as_job([given](const Job& job) {
    Input input(job.comm, given->inputs, given->reading);
    job.check_outputs({}, input.files());
    std::optional<IndexFacts> facts;
    ShardedGraph graph;
    if (input.is_index()) {
      SimilarityIndex index = input.index(input.measure(""), true, job.kernels, job.ledger);
      facts = {std::string(name_of(index.measure)), index.samples};
      graph = std::move(index.graph);
    } else {
      graph = input.graph(WeightUse::if_valid);
    }
    job.ledger.book(&Statistics::Seconds::read);
    job.ledger.describe(graph);
    write_text(job.comm, "-", info_json(graph, max_degree_of(job.comm, graph.shard.lists), facts));
  }));
}

}  // namespace shardscan
