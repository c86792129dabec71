#include "cli/commands.hpp"

namespace shardscan {

void add_evaluate(Command root) {
  struct Arguments {
    Files files;
    EvaluateOptions options;
    std::string column;
  };
  const auto given = std::make_shared<Arguments>();
  Command command =
      root.subcommand("evaluate", "Score a result, as JSON on standard output",
                      "shardscan evaluate graph.h5 --result clusters.tsv --truth truth.tsv");
  EvaluateOptions& own = given->options;
  command.option("--result", "RESULT", own.result.file,
                 "A result, or any table of vertices and clusters");
  command.option("--result-column", "NAME", given->column,
                 "The column to score, such as assigned [cluster]");
  command.truth(own.truth);
  command.option("--similarity", "NAME", own.similarity, kSimilarityHelp);
  command.inputs(given->files.paths, given->files.reading);
  command.action([given](Process& process, const Invocation& invocation) {
    EvaluateOptions& options = given->options;
    options.resources = invocation.resources;
    if (!given->column.empty()) options.result.columns = {"1", given->column};
    if (options.truth.file.empty()) invocation.notice_unused("--truth-columns", "without --truth");
    process.print(to_json(evaluate_files(process.world(), given->files, options)));
  });
}

}  // namespace shardscan
