#include "scan/prune/signature_filter.hpp"

#include "comm/global_bits.hpp"
#include "scan/prune/signature_coder.hpp"
#include "scan/prune/signature_table.hpp"

namespace shardscan {
namespace {

/// Tests one thread's batches.
class Tester {
 public:
  Tester(ScanState& state, const SignatureTable& signatures)
      : state_(state), signatures_(signatures), bound_(state.kernels) {}

  /// Calls use(arc) for the arcs that may be similar if `survivors`, and otherwise for the rest.
  /// subject_of(source) and signature_of(source) describe their sources.
  template <class SubjectOf, class SignatureOf, class Use>
  void test(Batch arcs, const SubjectOf& subject_of, const SignatureOf& signature_of,
            bool survivors, const Use& use) {
    plan(arcs, subject_of);
    Vertex source = kNoVertex;
    Plan* next = plans_.data();
    for_prefetched(
        arcs, [](Vertex) {},
        [&](Vertex target) {
          const Signature signature = signatures_.of(target);
          prefetch(signature.data());
          if (signature.size_bytes() > kCacheLine) prefetch_front(signature);
          if (signature.size_bytes() > 4 * kCacheLine) prefetch_front(signature.subspan(32));
        },
        [&](const Arc& arc) {
          if (std::exchange(source, arc.source) != arc.source)
            bound_.set(signature_of(source), subject_of(source).degree);
          next->survives = !bound_.rules_out(next->signature, next->degree, next->wanted);
          ++next;
        });
    tests += arcs.size();

    const Batch kept = keep_if(
        arcs, [&](const Arc& arc) { return plans_[&arc - arcs.data()].survives == survivors; });
    if (survivors) {
      for (const Arc& arc : kept) state_.status.prefetch(arc.target);
    }
    for (const Arc& arc : kept) use(arc);
  }

  u64 tests = 0;

 private:
  /// Of an arc's target.
  struct Plan {
    Signature signature;
    u32 degree, wanted;
    bool survives;
  };

  // In loops of their own, the cache misses overlap, and so do the square roots.
  template <class SubjectOf>
  void plan(Batch arcs, const SubjectOf& subject_of) {
    plans_.resize(arcs.size());
    Plan* plans = plans_.data();
    for (const Arc& arc : arcs) signatures_.prefetch_card(arc.target);
    const Threshold threshold = state_.threshold;
    for (const Arc& arc : arcs) {
      const Subject subject = subject_of(arc.source);
      const u32 degree = signatures_.degree(arc.target);
      const std::int64_t needed = threshold.needed_at_least(
          {subject.degree + u64{1}, degree + u64{1}, state_.relative_weight(subject, arc.target)});
      const auto wanted = std::clamp<std::int64_t>(needed - 2, 0, std::min(subject.degree, degree));
      *plans++ = {signatures_.of(arc.target), degree, static_cast<u32>(wanted), false};
    }
  }

  ScanState& state_;
  const SignatureTable& signatures_;
  SignatureBound bound_;
  Array<Plan> plans_;
};

/// When all edges are tested, each vertex is counted anew from those that survive, which is exact
/// at any degree. Otherwise the edges that are ruled out are taken off its count.
class SignatureFilter {
 public:
  SignatureFilter(Comm& comm, ScanState& state, const SignatureTable& signatures, Edges edges)
      : comm_(comm),
        state_(state),
        status_(state.status),
        signatures_(signatures),
        recounts_(edges == Edges::all),
        testers_(comm.team(), state, signatures) {}

  u64 run(const DegreeClasses& classes) {
    // It is taken first, so that no rank waits for another's inner edges.
    std::optional<GlobalBits> in_doubt;
    if (state_.any_cut)
      in_doubt.emplace(comm_, state_.owners, [&](Vertex v) { return status_.in_doubt(v); });
    filter(state_.inner.open, [&](ArcSet& result) { test_inner_edges(result); });
    if (in_doubt)
      filter(state_.cut.open, [&](ArcSet& result) { test_cut_edges(classes, *in_doubt, result); });
    if (recounts_) status_.restart(comm_.team());
    u64 tests = 0;
    testers_.for_each([&](const Tester& tester) { tests += tester.tests; });
    return tests;
  }

 private:
  template <class Test>
  void filter(ArcSet& open, const Test& test) {
    if (!recounts_) return test(open);
    ArcSet survivors(state_.lists.arcs());
    test(survivors);
    open = std::move(survivors);
  }

  void count(Vertex vertex) {
    if (recounts_) return status_.count_survivor(vertex);
    status_.rule_out_edge(vertex);
  }

  void test_inner_edges(ArcSet& result) {
    if (!recounts_) {
      comm_.team().for_each(state_.words(), [&](size_t word) {
        state_.distant.word(word) &= state_.inner.open.word(word);
      });
    }
    const auto wanted = [&](const Arc& arc) {
      return status_.either_in_doubt(arc.source, arc.target);
    };
    for_batches(comm_, "testing signatures", state_, recounts_ ? state_.inner.open : state_.distant,
                wanted, [&](Batch batch, int thread) {
                  testers_[thread].test(
                      batch, [&](Vertex v) { return state_.subject(v); },
                      [&](Vertex v) { return signatures_.of(v); }, recounts_,
                      [&](const Arc& arc) {
                        result.flip(arc.index);
                        count(arc.source);
                        count(arc.target);
                      });
                });
  }

  void test_cut_edges(const DegreeClasses& classes, const GlobalBits& in_doubt, ArcSet& result) {
    const SignatureWidth width(state_.threshold);
    PerThread<SignatureCoder> coders(comm_.team(), state_);
    const auto choose = [&](Batch batch) {
      return keep_if(batch, [&](const Arc& arc) {
        return either(status_.in_doubt(arc.source), in_doubt[arc.target]);
      });
    };
    // No more of a signature travels than the widest of its targets can use.
    const auto payload_of = [&](Batch arcs, int thread) {
      const Vertex source = arcs.front().source;
      const Signature signature = signatures_.of(source);
      size_t words = signature.size();
      if (words > kSignatureStep && state_.compresses) {
        u8 largest = 0;
        for (const Arc& arc : arcs) largest = std::max(largest, classes.bytes().at(arc.index));
        words = std::min(words, width.words(classes.most_degree(largest)));
      }
      return coders[thread].payload_of(signature, state_.lists.degree(source), words);
    };
    const Verdict counted = recounts_ ? Verdict::open : Verdict::dissimilar;
    const auto answer = [&](const QueryBatch& batch, int thread) {
      for (const Arc& arc : batch.arcs)
        batch.verdicts[arc.index] = recounts_ ? Verdict::dissimilar : Verdict::open;
      testers_[thread].test(
          batch.arcs, [&](Vertex index) { return batch.queries[index].source; },
          [&](Vertex index) { return coders[thread].signature_in(batch.queries[index]); },
          recounts_,
          [&](const Arc& arc) {
            batch.verdicts[arc.index] = counted;
            count(arc.target);
          });
    };
    query_cut_edges(comm_, "testing cut edges' signatures", state_, state_.cut.open, choose,
                    payload_of, answer, [&](Vertex vertex, u64 arc, Verdict verdict) {
                      if (verdict != counted) return;
                      result.flip_shared(arc);
                      count(vertex);
                    });
  }

  Comm& comm_;
  ScanState& state_;
  CoreStatus& status_;
  const SignatureTable& signatures_;
  bool recounts_;
  PerThread<Tester> testers_;
};

}  // namespace

u64 filter_by_signature(Comm& comm, ScanState& state, const DegreeClasses& classes, Edges edges) {
  if (edges == Edges::none) return 0;
  const std::optional<SignatureTable> signatures =
      SignatureTable::sign(comm, state.lists, SignatureWidth(state.threshold));
  return signatures ? SignatureFilter(comm, state, *signatures, edges).run(classes) : 0;
}

}  // namespace shardscan
