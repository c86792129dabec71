#include "cli/commands.hpp"
#include "cli/summary.hpp"
#include "cli/values.hpp"

namespace shardscan {

void add_index(Command root) {
  struct Arguments {
    Files files;
    IndexOptions options;
    std::string samples;
  };
  const auto given = std::make_shared<Arguments>();
  Command command =
      root.subcommand("index", "Compute every edge's similarity once, for any epsilon and mu",
                      "mpirun -n 4 shardscan index graph.h5 -o index.h5");
  IndexOptions& own = given->options;
  command.output("-o,--output", "INDEX.h5", own.output, "Where to store it");
  command.option("--similarity", "NAME", own.similarity,
                 "cosine, jaccard, dice, weighted-cosine or extended");
  command.option("--method", "sparse|dense", own.method,
                 "Intersect lists, or multiply matrices: the same index");
  command.option("--samples", "K", given->samples,
                 "Estimate from K samples: the index is then approximate");
  command.option("--seed", own.seed, "For --samples");
  command.inputs(given->files.paths, given->files.reading);
  command.action([given](Process& process, const Invocation& invocation) {
    given->options.resources = invocation.resources;
    if (given->samples.empty()) {
      invocation.notice_unused("--seed", "without --samples");
    } else {
      given->options.samples = to_count("--samples", given->samples, 1, ~u64{0});
    }
    print_written(invocation, given->options.output,
                  index_files(process.world(), given->files, given->options));
  });
}

}  // namespace shardscan
