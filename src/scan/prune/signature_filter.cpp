#include "scan/prune/signature_filter.hpp"

#include "comm/global_bits.hpp"
#include "scan/evaluate/cut_edge_queries.hpp"
#include "scan/prune/signature_table.hpp"

namespace shardscan {
namespace {

struct SignedList {
  std::span<const std::byte> signature;
  u32 degree;
};

/// Tests one thread's batches.
class Tester {
 public:
  Tester(const ShardEdges& edges, const SignatureTable& table, const Threshold& threshold)
      : edges_(edges), table_(table), threshold_(threshold) {}

  /// Keeps the edges that may be similar. signed_list(source) describes a source.
  template <class Edge, class SignedListOf>
  void keep_survivors(EdgeBatch<Edge>& batch, const SignedListOf& signed_list) {
    const SignatureTable::Entry* const entries = table_.entries();
    const u64* const words = table_.words();
    batch.for_each_fetched([entries](const Edge& edge) { prefetch(&entries[edge.target]); },
                           [&, entries, words](size_t at) {
                             const SignatureTable::Entry entry = entries[batch.targets[at]];
                             tests_.degrees[1][at] = entry.degree;
                             tests_.targets[at] = words + entry.first_word;
                           });
    fold_sources(batch, signed_list);
    edges_.kernels.test_signatures(tests_, batch.size, threshold_.estimator(),
                                   table_.width().bits_per_member());
    count += batch.size;
    edges_.kernels.select_edges(batch, tests_.passes.data(), batch, 0);
  }

  u64 count = 0;

 private:
  struct SourceRun {
    SignedList list;
    u32 begin, end;
  };

  template <class Edge, class SignedListOf>
  void fold_sources(EdgeBatch<Edge>& batch, const SignedListOf& signed_list) {
    size_t words = 0, runs = 0;
    batch.for_each_source([&](size_t begin, size_t end) {
      const SignedList list = signed_list(batch[begin].source);
      prefetch(list.signature.data());
      prefetch_ahead(list.signature.data());
      words += 2 * list.signature.size() / sizeof(u64);
      runs_[runs++] = {list, static_cast<u32>(begin), static_cast<u32>(end)};
    });
    folds_.resize(words);
    u64* folds = folds_.data();
    for (const auto& [list, begin, end] : std::span(runs_.data(), runs)) {
      const auto [signature, degree] = list;
      const auto width = static_cast<u32>(signature.size() / sizeof(u64));
      fold_signature(signature, folds);
      // The next run overwrites the excess.
      constexpr size_t kStride = 8;
      for (size_t at = begin; at < end; at += kStride) {
        std::fill_n(&tests_.degrees[0][at], kStride, degree);
        std::fill_n(&tests_.source_widths[at], kStride, width);
        std::fill_n(&tests_.folds[at], kStride, folds);
      }
      folds += 2 * size_t{width};
    }
  }

  const ShardEdges& edges_;
  const SignatureTable& table_;
  const Threshold& threshold_;
  Array<u64> folds_ = Array<u64>::uninitialized();
  BatchColumn<SourceRun> runs_{};
  SignatureTests tests_{};
};

class SignatureFilter {
 public:
  SignatureFilter(Comm& comm, Filtered& filtered, const Threshold& threshold)
      : comm_(comm),
        team_(comm.team()),
        filtered_(filtered),
        edges_(filtered.edges),
        undecided_(filtered.undecided),
        threshold_(threshold),
        unlisted_(edges_.lists.vertices()) {}

  void run(Edges tested, const DegreeClasses& classes, Effort& effort) {
    // It is taken first, so that no rank waits for another's inner edges.
    std::optional<GlobalBits> in_doubt;
    if (edges_.any_cut) {
      count_passed(team_, filtered_);
      in_doubt.emplace(comm_, edges_.owners,
                       [&](Vertex v) { return undecided_.cores.in_doubt(Local(v)); });
    }
    EdgeSet chosen = take_out(tested);
    leave_steep_edges(team_, filtered_);
    {
      // This is the job's peak of memory, so whatever can wait comes after it.
      const SignatureTable table(comm_, edges_, SignatureWidth(threshold_));
      PerThread<Tester> testers(team_, edges_, table, threshold_);
      if (tested == Edges::all) test_inner_edges(chosen.inner, table, testers);
      if (in_doubt) test_cut_edges(chosen.cut, table, testers, classes, *in_doubt);
      testers.for_each([&](const Tester& tester) { effort.signature_tests += tester.count; });
    }
    if (tested == Edges::all) pass_survivors(std::move(chosen.inner));
    count_passed(team_, filtered_, unlisted_);
  }

 private:
  /// Takes the edges that are to be tested out of those that have passed.
  EdgeSet take_out(Edges tested) {
    EdgeSet& open = undecided_.edges;
    EdgeSet chosen;
    chosen.inner = std::move(filtered_.is_long);
    chosen.cut = ArcSet(edges_.lists.arcs());
    team_.for_each(edges_.words(), [&](size_t word) {
      const u64 bits =
          chosen.inner.word(word) & (tested == Edges::all ? ~u64{0} : filtered_.is_cut.word(word));
      filtered_.passed.arcs.word(word) &= ~bits;
      chosen.inner.word(word) = open.inner.word(word) & bits;
      open.inner.word(word) &= ~bits;
      if (!edges_.any_cut) return;
      chosen.cut.word(word) = open.cut.word(word) & bits;
      open.cut.word(word) &= ~bits;
    });
    return chosen;
  }

  void test_inner_edges(const ArcSet& chosen, const SignatureTable& table,
                        PerThread<Tester>& testers) {
    edges_.for_inner_batches(
        comm_, "testing signatures", chosen,
        // Few long lists are ruled out by their degrees, so looking would cost more than it spares.
        KeepAll(), [&](EdgeBatch<InnerEdge>& batch, int thread) {
          testers[thread].keep_survivors(batch, [&](Local source) {
            return SignedList{std::as_bytes(table.of(source)), table.degree(source)};
          });
          batch.for_each([&](const InnerEdge& edge) { undecided_.edges.inner.add(edge.arc); });
        });
  }

  /// Those of the tested edges that are open again have passed, though only at their sources.
  void pass_survivors(ArcSet tested) {
    team_.for_each(edges_.words(), [&](size_t word) {
      tested.word(word) &= undecided_.edges.inner.word(word);
      filtered_.passed.arcs.word(word) |= tested.word(word);
    });
    edges_.for_inner_batches(
        comm_, "counting open edges", tested, KeepAll(), [&](EdgeBatch<InnerEdge>& batch, int) {
          batch.for_each_fetched(
              [&](const InnerEdge& edge) { prefetch_to_write(&unlisted_[edge.target]); },
              [&](size_t at) {
                fetch_add(unlisted_[batch.targets[at]], 1);
                filtered_.passed.incomplete.add_surely(batch[at].target);
              });
        });
  }

  /// A query's payload is its source's signature.
  void test_cut_edges(const ArcSet& chosen, const SignatureTable& table, PerThread<Tester>& testers,
                      const DegreeClasses& classes, const GlobalBits& in_doubt) {
    struct FoldScratch {
      Local folded{kNoVertex};
      Array<u64> folds;
    };
    PerThread<FoldScratch> scratches(comm_.team());
    const auto choose = [&](EdgeBatch<CutEdge>& batch) {
      batch.keep_if(edges_.kernels, [&](const CutEdge& edge) {
        return either(undecided_.cores.in_doubt(edge.source), in_doubt[edge.target]);
      });
    };
    // No more of a signature travels than the widest of its targets can use.
    const auto payload_of = [&](std::span<CutEdge> batch, int thread) {
      u8 highest = 0;
      for (const CutEdge& edge : batch)
        highest = std::max(highest, classes.bytes().at(edge.arc, edge.target));
      const size_t words = table.width().words(classes.most_degree(highest));
      Signature signature = table.of(batch.front().source);
      if (words < signature.size()) {
        FoldScratch& scratch = scratches[thread];
        if (std::exchange(scratch.folded, batch.front().source) != batch.front().source) {
          scratch.folds.resize(2 * signature.size());
          fold_signature(std::as_bytes(signature), scratch.folds.data());
        }
        signature = scratch.folds.slice(words, 2 * words);
      }
      return Payload{0, std::as_bytes(signature), {}};
    };
    const auto answer = [&](const QueryBatch& batch, int thread) {
      std::fill_n(&batch.verdicts[batch.edges.first_arc], batch.edges.size, Verdict::dissimilar);
      testers[thread].keep_survivors(batch.edges, [&](u32 index) {
        return SignedList{std::as_bytes(batch.queries[index].payload), batch.queries[index].degree};
      });
      batch.edges.for_each([&](const AskedEdge& edge) {
        batch.verdicts[edge.answer] = Verdict::open;
        fetch_add(unlisted_[edge.target], 1);
      });
    };
    query_cut_edges(comm_, "testing cut edges' signatures", edges_, chosen, choose, payload_of,
                    answer, [&](std::span<const AnsweredEdge> answered, int) {
                      for (const AnsweredEdge& edge : answered) {
                        if (edge.verdict != Verdict::open) continue;
                        undecided_.edges.cut.add_shared(edge.arc);
                        fetch_add(unlisted_[edge.source], 1);
                      }
                    });
  }

  Comm& comm_;
  const Team& team_;
  Filtered& filtered_;
  const ShardEdges& edges_;
  Undecided& undecided_;
  const Threshold& threshold_;
  /// By local index: the edges that have survived, and are not among its arcs that have passed.
  Array<u32> unlisted_;
};

}  // namespace

Filtered filter_by_signature(Comm& comm, Filtered filtered, Edges tested,
                             const DegreeClasses& classes, const Threshold& threshold,
                             Effort& effort) {
  if (tested == Edges::none) {
    leave_steep_edges(comm.team(), filtered);
    count_passed(comm.team(), filtered);
  } else {
    SignatureFilter(comm, filtered, threshold).run(tested, classes, effort);
  }
  return filtered;
}

}  // namespace shardscan
