#include "cli/commands.hpp"
#include "cli/summary.hpp"

namespace shardscan {

void add_convert(Command root) {
  struct Arguments {
    Files files;
    StoreOptions options;
    bool no_weights = false;
  };
  const auto given = std::make_shared<Arguments>();
  Command command =
      root.subcommand("convert", "Store a graph for fast loading, or write it as an edge list",
                      "mpirun -n 4 shardscan convert edges.txt.gz -o graph.h5");
  command.output("-o,--output", "FILE", given->options.output,
                 "GRAPH.h5, or any other name for an edge list");
  command.option("--order", "bfs|input", given->options.order,
                 "input keeps the order of the vertices' names");
  command.flag("--no-weights", given->no_weights, "Leave the weights out");
  command.inputs(given->files.paths, given->files.reading);
  command.action([given](Process& process, const Invocation& invocation) {
    given->options.resources = invocation.resources;
    given->options.weights = !given->no_weights;
    print_written(invocation, given->options.output,
                  convert_files(process.world(), given->files, given->options));
  });
}

}  // namespace shardscan
