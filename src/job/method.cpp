#include "job/method.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "graph/sharding.hpp"
#include "index/query.hpp"
#include "quality/advice.hpp"
#include "quality/stable.hpp"

namespace shardscan {
namespace {

bool is_chosen_by_us(const Parameters& parameters) {
  return is_among(parameters.epsilon, "auto stable tight");
}

}  // namespace

Method::Method(const Call& call, const Input& input, const Parameters& parameters)
    : query{input.measure(parameters.similarity), 0, parameters.mu, selection_of(parameters)},
      score(parse_score(parameters.score)),
      call_(call),
      is_automatic_(parameters.epsilon == "auto") {
  check_mu(query.mu);
  if (parameters.max_cluster_size.value_or(~u64{0}) <
      std::max(query.mu, parameters.min_cluster_size.value_or(0)))
    call.comm.reporter().notice(message("no cluster can be kept, as {} is below {} or {}",
                                        option::max_cluster_size, option::mu,
                                        option::min_cluster_size));
  if (!is_chosen_by_us(parameters))
    query.epsilon = parse_epsilon(parameters.epsilon, query.measure);
}

Assignment Method::cluster(const ShardedGraph& graph) {
  require_shard_memory(call_.comm, graph.shard, graph.shard.lists.weighted ? 12.5 : 4.5, 24,
                       "clustering the graph");
  notice_heavy_weights(call_.comm, graph.shard.lists, query.measure);
  call_.ledger.describe(graph);
  call_.ledger.start_counting_traffic();
  Tuning tuning;
  tuning.kernels = &call_.kernels;
  return scan(call_.comm, graph.shard, query, tuning, call_.ledger.effort);
}

Assignment Method::cluster(const SimilarityIndex& index,
                           const std::function<void(const Skeleton&)>& use_skeleton) {
  Comm& comm = call_.comm;
  Ledger& ledger = call_.ledger;
  ledger.describe(index.graph);
  ledger.start_counting_traffic();
  if (needs_index() || use_skeleton) {
    require_shard_memory(comm, index.graph.shard, 9, 80, "the merge tree");
    const Skeleton skeleton = build_skeleton(comm, index, query.mu, call_.kernels);
    comm.profile().end_stage("skeleton");
    ledger.book(&Statistics::Seconds::choose);
    if (use_skeleton) use_skeleton(skeleton);
    if (query.selection) {
      StableClusters stable = find_stable_clusters(comm, index, skeleton, *query.selection);
      ledger.book(&Statistics::Seconds::choose);
      epsilons = std::move(stable.epsilons);
      return std::move(stable.assignment);
    }
    if (is_automatic_) {
      ScoreCurve scored = score_every_epsilon(comm, index, skeleton, score);
      query.epsilon = scored.best.epsilon;
      ledger.statistics.score = scored.best.score;
      curve = std::move(scored.points);
      ledger.book(&Statistics::Seconds::choose);
    }
  }
  return IndexQuery(comm, index, query.mu).cluster(query.epsilon);
}

std::optional<Selection> selection_of(const Parameters& parameters) {
  const auto least = parameters.min_cluster_size, most = parameters.max_cluster_size;
  if (least == 0U || most == 0U)
    fail_usage("{} must be at least 1",
               least == 0U ? option::min_cluster_size : option::max_cluster_size);
  if (parameters.epsilon == "stable") return Selection{Selection::Mass::modularity, least, most};
  if (parameters.epsilon == "tight") return Selection{Selection::Mass::density, least, most};
  if (least || most) {
    fail_usage("{} needs {} or {}, which give each cluster its own epsilon",
               least ? option::min_cluster_size : option::max_cluster_size,
               option::epsilon("stable"), option::epsilon("tight"));
  }
  return std::nullopt;
}

void check_mu(u64 mu) {
  if (mu < 2) fail_usage("{} must be at least 2, not {}", option::mu, mu);
}

void check_parameters(const Parameters& parameters, bool may_be_index) {
  check_mu(parameters.mu);
  selection_of(parameters);
  // An index may still allow an epsilon above 1.
  const Measure unnamed = may_be_index ? Measure::extended : Measure::cosine;
  const Measure measure =
      parameters.similarity.empty() ? unnamed : parse_measure(parameters.similarity);
  if (!is_chosen_by_us(parameters)) parse_epsilon(parameters.epsilon, measure);
}

}  // namespace shardscan
