#pragma once

#include "scan/evaluate/batch_evaluator.hpp"

namespace shardscan {

/// Decides a rank's edges on all its threads. It knows how to tell whether an edge is similar, and
/// nothing of what the stages have found: each brings a rule that says which edges it needs and
/// takes the verdicts.
class Evaluator {
 public:
  Evaluator(const Team& team, const ShardEdges& edges, const Demand& demand, bool sharing,
            const Tuning& tuning);
  Evaluator(const Evaluator&) = delete;

  [[nodiscard]] const ShardEdges& edges() const { return shared_.edges; }

  /// Calls record(edge, whether it is similar) for each edge, unless matters(edge) has ceased to
  /// hold when its turn comes. Both are copied, so that what they hold can stay in registers.
  template <class Matters, class Record>
  void decide(const EdgeBatch<InnerEdge>& batch, int thread, const Matters& matters,
              const Record& record) {
    threads_[thread].decide(batch, matters, record);
  }
  /// For the edges of pivots. With similarity sharing, their counts are finished and kept.
  void decide_all(const EdgeBatch<InnerEdge>& batch, int thread, BatchColumn<bool>& is_similar) {
    threads_[thread].decide_all(batch, is_similar);
  }

  /// Collective. Decides edges of `open`, whose sources send their lists, and takes them out of it.
  /// The rule has, at the source:
  ///   wants(CutEdge), note_of(source), and take_answer(AnsweredEdge, thread);
  /// and at the target, which may change the note in the query:
  ///   matters(CutQuery, target, thread), and take_verdict(CutQuery, target, is similar, thread).
  template <class Rule>
  void decide_cut(Comm& comm, ArcSet& open, Rule& rule) {
    if (!edges().any_cut) return;
    const auto choose = [&](EdgeBatch<CutEdge>& batch) {
      batch.keep_if(edges().kernels, [&](const CutEdge& edge) { return rule.wants(edge); });
    };
    const auto payload_of = [&](std::span<CutEdge> batch, int thread) {
      const Local source = batch.front().source;
      return threads_[thread].coder.payload_of(source, rule.note_of(source));
    };
    const auto answer = [&](const QueryBatch& batch, int thread) {
      std::fill_n(&batch.verdicts[batch.edges.first_arc], batch.edges.size, Verdict::open);
      threads_[thread].decide(
          batch,
          [&](const AskedEdge& edge) {
            return rule.matters(batch.queries[edge.source], edge.target, thread);
          },
          [&](const AskedEdge& edge, bool is_similar) {
            batch.verdicts[edge.answer] = is_similar ? Verdict::similar : Verdict::dissimilar;
            rule.take_verdict(batch.queries[edge.source], edge.target, is_similar, thread);
          });
    };
    query_cut_edges(comm, "deciding cut edges", edges(), open, choose, payload_of, answer,
                    [&](std::span<const AnsweredEdge> answered, int thread) {
                      for (const AnsweredEdge& edge : answered) {
                        if (edge.verdict == Verdict::open) continue;
                        open.remove_shared(edge.arc);
                        rule.take_answer(edge, thread);
                      }
                    });
  }

  void add_effort_to(Effort& effort) {
    threads_.for_each([&](const BatchEvaluator& thread) { thread.add_effort_to(effort); });
  }

 private:
  EvaluatorState shared_;
  PerThread<BatchEvaluator> threads_;
};

}  // namespace shardscan
