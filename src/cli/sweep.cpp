#include "job/sweep.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "cli/commands.hpp"
#include "index/query.hpp"
#include "job/input.hpp"
#include "scan/table.hpp"
#include "store/output.hpp"
#include "write/report/report.hpp"
#include "write/text.hpp"

namespace shardscan {
namespace {

struct Arguments {
  std::vector<std::string> inputs, truth_columns;
  ReadOptions reading;
  std::string epsilons = "0.1:0.9:0.1", mus = "2", similarity, score = "qs";
  std::string output = "-", truth, report;
};

double score_of(const SweepRow& row, Score score) {
  return score == Score::qs ? row.scores.qs : row.scores.modularity;
}

std::string to_table(const std::vector<SweepRow>& rows, char separator) {
  std::string text =
      "epsilon,mu,clusters,cores,borders,hubs,outliers,modularity,qs,performance,coverage";
  text += rows[0].agreement ? ",ari,nmi\n" : "\n";
  for (const SweepRow& row : rows) {
    text += fmt::format("{},{},{},{},{},{},{},{:.9f},{:.9f},{:.9f},{:.9f}",
                        format_epsilon(row.epsilon), row.mu, row.clusters, row.roles[0],
                        row.roles[1], row.roles[2], row.roles[3], row.scores.modularity,
                        row.scores.qs, row.scores.performance, row.scores.coverage);
    text += row.agreement ? fmt::format(",{:.9f},{:.9f}\n", row.agreement->ari, row.agreement->nmi)
                          : "\n";
  }
  std::replace(text.begin(), text.end(), ',', separator);
  return text;
}

/// Describes the best row's clustering in the statistics, and in the report if there is to be one.
void describe_best(const Job& job, const SimilarityIndex& index, const SweepRow& best,
                   Report* report) {
  Assignment assignment = IndexQuery(job.comm, index, best.mu).cluster(best.epsilon);
  number_clusters(job.comm, index.graph.shard, assignment);
  describe_clustering(job.comm, {index.measure, best.epsilon, best.mu}, assignment.roles,
                      assignment.memberships.ids, best.clusters, job.ledger.statistics);
  if (report != nullptr)
    report->overview = survey(job.comm, index.graph, assignment, best.clusters);
}

void run(const Job& job, const Arguments& given) {
  const std::vector<u64> mus = parse_mus(given.mus);
  const Score score = parse_score(given.score);
  if (names_hdf5(given.output)) fail_usage("a sweep's table is text: name a .tsv or .csv file");
  Input input(job.comm, given.inputs, given.reading);
  const Measure measure = input.measure(given.similarity);
  const std::vector<Level> epsilons = parse_epsilons(given.epsilons, measure);
  job.check_outputs({given.output, given.report}, input.files_with({given.truth}));

  const SimilarityIndex index = input.index(measure, true, job.kernels, job.ledger);
  std::optional<Labelling> truth;
  if (!given.truth.empty())
    truth = read_labels(job.comm, {given.truth, given.truth_columns}, index.graph, false);
  job.ledger.book(&Statistics::Seconds::read);
  job.ledger.start_counting_traffic();
  const std::vector<SweepRow> rows =
      sweep(job.comm, index, epsilons, mus, truth ? &*truth : nullptr);
  const SweepRow& best = *std::max_element(rows.rbegin(), rows.rend(), [&](auto& a, auto& b) {
    return score_of(a, score) < score_of(b, score);
  });
  Report report{input.files(), job.invocation.text, {}, {}, score};
  describe_best(job, index, best, given.report.empty() ? nullptr : &report);
  job.ledger.statistics.score = score_of(best, score);
  job.ledger.book(&Statistics::Seconds::cluster);
  job.ledger.stop_counting_traffic();

  write_text(job.comm, given.output, to_table(rows, names_csv(given.output) ? ',' : '\t'));
  job.ledger.book(&Statistics::Seconds::write);
  for (size_t at = 0; at < rows.size(); ++at) {
    if (at < mus.size()) report.curves.push_back({mus[at], {}});
    report.curves[at % mus.size()].points.push_back(
        {rows[at].epsilon, score_of(rows[at], score), rows[at].clusters, rows[at].scores.coverage});
  }
  if (!given.report.empty()) write_report(job.comm, given.report, report, job.ledger.close());
  job.comm.reporter().notice(
      fmt::format("{}{}; the best {} is {:.4f}, at epsilon {} and mu {}",
                  describe_size(job.ledger.statistics), describe_accuracy(job.ledger.statistics),
                  given.score, score_of(best, score), format_epsilon(best.epsilon), best.mu));
}

}  // namespace

void add_sweep(Command root) {
  const auto given = std::make_shared<Arguments>();
  Command command = root.subcommand(
      "sweep", "Count and score the clusters for many epsilons and mus",
      "shardscan sweep index.h5 --epsilon 0.2:0.8:0.1 --mu 2,5 --report sweep.html");
  command.list_option("-e,--epsilon", "LIST", given->epsilons,
                      "Values and FIRST:LAST:STEP ranges, with commas between");
  command.list_option("-m,--mu", "LIST", given->mus, "Likewise");
  command.option("--similarity", "NAME", given->similarity, kSimilarityHelp);
  command.option("--truth", "FILE", given->truth,
                 "A vertex and a label on each row, for ARI and NMI");
  command.output("-o,--output", "TABLE", given->output,
                 "A .tsv or .csv file, or - for standard output");
  command.output("--report", "FILE.html", given->report, "Write a report for a browser");
  command.option("--score", "qs|modularity", given->score, "What picks the best row");
  command.list_option("--truth-columns", "VERTEX,LABEL", given->truth_columns,
                      "The truth's two columns: names, or numbers from 1");
  command.inputs(given->inputs, given->reading);
  command.action(as_job([given](const Job& job) { run(job, *given); }));
}

}  // namespace shardscan
