#include "base/fail.hpp"
#include "graph/sharding.hpp"
#include "index/query.hpp"
#include "job/jobs.hpp"
#include "job/sweep_values.hpp"
#include "quality/advice.hpp"
#include "quality/agreement.hpp"
#include "quality/scores.hpp"
#include "scan/table.hpp"
#include "store/output.hpp"
#include "write/report/report.hpp"
#include "write/summaries.hpp"

namespace shardscan {
namespace {

using Seconds = Statistics::Seconds;

class SweepJob {
 public:
  SweepJob(const Call& call, Input& input, const SweepOptions& options)
      : call_(call),
        comm_(call.comm),
        options_(options),
        mus_(parse_mus(options.mus)),
        report_{input.files(), options.command, {}, {}, parse_score(options.score)} {
    if (names_hdf5(options.output)) fail_usage("a sweep's table is text: name a .tsv or .csv file");
    const Measure measure = input.measure(options.similarity);
    if (options.epsilons != "auto") epsilons_ = parse_epsilons(options.epsilons, measure);
    call.check_outputs({options.output, options.report}, input.files_with({&options.truth}));
    index_ = input.index(measure, true);
    if (options.truth.is_given()) truth_ = input.labels(options.truth, index_->graph, false);
  }

  Sweep run() && {
    Ledger& ledger = call_.ledger;
    ledger.start_counting_traffic();
    if (epsilons_.empty()) {
      try_best_epsilons();
    } else {
      try_every_pair();
    }
    describe_best();
    ledger.book(&Seconds::cluster);
    ledger.stop_counting_traffic();
    if (!options_.output.empty()) write_sweep(comm_, options_.output, rows_);
    ledger.book(&Seconds::write);
    return {std::move(rows_), call_.finish([&](const Statistics& closed) {
              if (!options_.report.empty()) write_report(comm_, options_.report, report_, closed);
            })};
  }

 private:
  SweepRow score_row(IndexQuery& query, Level epsilon, u64 mu) {
    Assignment assignment = query.cluster(epsilon);
    comm_.profile().end_stage("classify");
    const u64 clusters = number_clusters(comm_, index_->graph.shard, assignment);
    const auto [cores, borders, hubs, outliers] = count_roles(comm_, assignment.roles);
    const Array<Vertex>& ids = assignment.clusters;
    SweepRow row{format_epsilon(epsilon),
                 mu,
                 clusters,
                 cores,
                 borders,
                 hubs,
                 outliers,
                 score_clustering(comm_, *index_, ids, clusters)};
    if (truth_) row.agreement = compare_labellings(comm_, ids, truth_->labels);
    comm_.profile().end_stage("score");
    return row;
  }

  void try_every_pair() {
    rows_.resize(epsilons_.size() * mus_.size());
    comm_.reporter().begin("sweeping", rows_.size());
    for (size_t column = 0; column < mus_.size(); ++column) {
      IndexQuery query(comm_, *index_, mus_[column]);
      std::vector<CurvePoint> points(epsilons_.size());
      for (size_t step = epsilons_.size(); step-- > 0;) {
        SweepRow& row = rows_[step * mus_.size() + column];
        row = score_row(query, epsilons_[step], mus_[column]);
        points[step] = {epsilons_[step], value_of(report_.score, row.scores), row.clusters,
                        row.scores.coverage};
        comm_.reporter().advance(1);
      }
      report_.curves.push_back({mus_[column], std::move(points)});
    }
  }

  void try_best_epsilons() {
    require_shard_memory(comm_, index_->graph.shard, 9, 80, "the merge tree");
    for (const u64 mu : mus_) {
      ScoreCurve curve =
          score_every_epsilon(comm_, *index_, build_skeleton(comm_, *index_, mu), report_.score);
      comm_.profile().end_stage("choose");
      IndexQuery query(comm_, *index_, mu);
      rows_.push_back(score_row(query, curve.best.epsilon, mu));
      report_.curves.push_back({mu, std::move(curve.points)});
      attractor_scores_.push_back(curve.best.score);
    }
  }

  /// In the statistics, and in the report if there is to be one.
  void describe_best() {
    const SweepRow& best = *std::max_element(rows_.rbegin(), rows_.rend(), [&](auto& a, auto& b) {
      return value_of(report_.score, a.scores) < value_of(report_.score, b.scores);
    });
    const ShardedGraph& graph = index_->graph;
    const Query query{index_->measure, parse_epsilon(best.epsilon, index_->measure), best.mu};
    Assignment assignment = IndexQuery(comm_, *index_, query.mu).cluster(query.epsilon);
    number_clusters(comm_, graph.shard, assignment);
    Statistics& all = call_.ledger.statistics;
    describe_clustering(comm_, query, assignment.roles, assignment.clusters, best.clusters, all);
    all.score = value_of(report_.score, best.scores);
    all.modularity = best.scores.modularity;
    if (truth_) all.truth = match_labelling(comm_, assignment.clusters, *truth_);
    all.advice = call_.worded(advise(all, seems_triangle_free(comm_, graph.shard, false)));
    if (!attractor_scores_.empty())
      report_.choice = {attractor_scores_[&best - rows_.data()], *all.score};
    if (!options_.report.empty())
      report_.overview = survey(comm_, graph, assignment, best.clusters, best.mu);
  }

  const Call& call_;
  Comm& comm_;
  const SweepOptions& options_;
  std::vector<u64> mus_;
  /// Empty if each mu's best is wanted.
  std::vector<Level> epsilons_;
  Report report_;
  SharedIndex index_;
  std::optional<Labelling> truth_;
  std::vector<SweepRow> rows_;
  std::vector<double> attractor_scores_;
};

}  // namespace

Sweep run_sweep(const Call& call, Input& input, const SweepOptions& options) {
  return SweepJob(call, input, options).run();
}

}  // namespace shardscan
