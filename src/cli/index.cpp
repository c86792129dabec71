#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "job/input.hpp"
#include "store/output.hpp"
#include "store/stored_index.hpp"

namespace shardscan {

void add_index(Command root) {
  struct Arguments {
    std::vector<std::string> inputs;
    ReadOptions reading;
    std::string output, similarity = "cosine", method = "auto", samples;
    u64 seed = 1;
  };
  const auto given = std::make_shared<Arguments>();
  Command command =
      root.subcommand("index", "Compute every edge's similarity once, for any epsilon and mu",
                      "mpirun -n 4 shardscan index graph.h5 -o index.h5");
  command.output("-o,--output", "INDEX.h5", given->output, "Where to store it");
  command.option("--similarity", "NAME", given->similarity,
                 "cosine, jaccard, dice, weighted-cosine or extended");
  command.option("--method", "sparse|dense", given->method,
                 "Count triangles, or multiply matrices: the same index");
  command.option("--samples", "K", given->samples,
                 "Estimate from K samples: the index is then approximate");
  command.option("--seed", given->seed, "For --samples");
  command.inputs(given->inputs, given->reading);
  command.action(as_job([given](const Job& job) {
    require_path(given->output, "--output");
    if (!names_hdf5(given->output))
      fail_usage("an index's name must end in .h5, and {} does not", given->output);
    IndexRecipe recipe{parse_measure(given->similarity),
                       parse_unsigned(given->samples).value_or(0),
                       given->seed,
                       {},
                       &job.kernels};
    if (!given->samples.empty() && recipe.samples == 0)
      fail_usage("--samples takes a number from 1, not {}", excerpt(given->samples));
    if (given->method != "auto") recipe.dense = given->method == "dense";
    if (recipe.dense == false && given->method != "sparse")
      fail_usage("--method must be auto, sparse or dense, not {}", excerpt(given->method));
    check_recipe(recipe);
    if (recipe.samples == 0) job.invocation.notice_unused("--seed", "without --samples");
    Input input(job.comm, given->inputs, given->reading);
    job.check_outputs({given->output}, input.files());

    store_index(
        job.comm, given->output,
        index_graph(job.comm, input.ordered_graph(recipe.measure, job.ledger), recipe, job.ledger));
    job.ledger.book(&Statistics::Seconds::write);
    Statistics& statistics = job.ledger.statistics;
    statistics.similarity = name_of(recipe.measure);
    job.comm.reporter().notice(fmt::format("wrote {}: {}; {} similarity{}", given->output,
                                           describe_size(statistics), statistics.similarity,
                                           describe_accuracy(statistics)));
  }));
}

}  // namespace shardscan
