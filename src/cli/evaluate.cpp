#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "job/input.hpp"
#include "write/text.hpp"

namespace shardscan {

void add_evaluate(Command root) {
  struct Arguments {
    std::vector<std::string> inputs;
    std::vector<std::string> truth_columns;
    ReadOptions reading;
    std::string result, truth, similarity;
  };
  const auto given = std::make_shared<Arguments>();
  Command command =
      root.subcommand("evaluate", "Score a result, as JSON on standard output",
                      "shardscan evaluate graph.h5 --result clusters.tsv --truth truth.tsv");
  command.option("--result", "RESULT", given->result,
                 "A result, or any table of vertices and clusters");
  command.option("--truth", "FILE", given->truth,
                 "A vertex and a label on each row, for ARI and NMI");
  command.option("--similarity", "NAME", given->similarity, kSimilarityHelp);
  command.list_option("--truth-columns", "VERTEX,LABEL", given->truth_columns,
                      "The truth's two columns: names, or numbers from 1");
  command.inputs(given->inputs, given->reading);
  command.action(as_job([given](const Job& job) {
    require_path(given->result, "--result");
    Input input(job.comm, given->inputs, given->reading);
    job.check_outputs({}, input.files_with({given->result, given->truth}));
    const SimilarityIndex index =
        input.index(input.measure(given->similarity), true, job.kernels, job.ledger);
    Labelling result = read_labels(job.comm, {given->result}, index.graph, true);
    std::optional<Labelling> truth;
    if (!given->truth.empty())
      truth = read_labels(job.comm, {given->truth, given->truth_columns}, index.graph, false);
    job.ledger.book(&Statistics::Seconds::read);

    // A vertex that the result lacks is on its own.
    std::replace(result.labels.begin(), result.labels.end(), kUnlabelled, kNoVertex);
    const Scores scores = score_clustering(job.comm, index, result.labels, result.count);
    Agreement agreement;
    if (truth) agreement = compare_labellings(job.comm, result.labels, truth->labels);
    write_text(job.comm, "-",
               evaluation_json(index, scores, result, truth ? &*truth : nullptr,
                               truth ? &agreement : nullptr));
  }));
}

}  // namespace shardscan
