#include "base/fail.hpp"
#include "job/jobs.hpp"
#include "quality/agreement.hpp"
#include "quality/best_match.hpp"
#include "quality/scores.hpp"

namespace shardscan {

TruthMatch match_labelling(Comm& comm, std::span<const Vertex> clusters, u64 cluster_count,
                           const Labelling& truth) {
  constexpr Agreement kUndefined{NAN, NAN, NAN, NAN, NAN};
  TruthMatch match = match_truth(comm, clusters, truth.labels);
  if (truth.memberships)
    match.best_match_f1 =
        best_match_f1(comm, clusters, cluster_count, *truth.memberships, truth.count);
  match.groups_overlap = truth.groups_overlap;
  if (truth.groups_overlap) match.all = match.clustered = kUndefined;
  match.missing = truth.missing;
  match.unknown = truth.unknown;
  return match;
}

Evaluation run_evaluate(const Call& call, Input& input, const EvaluateOptions& options) {
  if (!options.result.is_given()) require_path("", option::result);
  if (!options.result.lists.empty() || options.result.groups)
    fail_usage("only a truth can be lists of members");
  call.check_outputs({}, input.files_with({&options.result, &options.truth}));
  const SharedIndex index = input.index(input.measure(options.similarity), true);
  Labelling result = input.labels(options.result, index->graph, true);
  // A vertex that the result lacks is on its own.
  std::ranges::replace(result.labels, kUnlabelled, kNoVertex);
  std::optional<TruthMatch> truth;
  if (options.truth.is_given())
    truth = match_labelling(call.comm, result.labels, result.count,
                            input.labels(options.truth, index->graph, false));
  const Scores scores = score_clustering(call.comm, *index, result.labels, result.count);
  call.ledger.statistics.similarity = name_of(index->measure);
  return {scores, truth, result.count, result.missing, result.unknown, call.finish()};
}

}  // namespace shardscan
