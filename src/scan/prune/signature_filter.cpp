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
    const u64* const offsets = edges_.lists.offsets.data();
    batch.fetch_all([offsets](Local target) { prefetch(&offsets[target]); });
    fold_sources(batch, signed_list);
    const SignatureWidth width = table_.width();
    const u64* const words = table_.words();
    for (size_t at = 0, end = batch.size; at < end; ++at) {
      const u64 first = offsets[batch.targets[at]],
                degree = offsets[batch.targets[at] + size_t{1}] - first;
      const u64* signature = words + width.room(first);
      tests_.degrees[1][at] = static_cast<u32>(degree);
      tests_.targets[at] = signature;
      prefetch(signature);
      prefetch(signature + std::min<u64>(width.room(degree) - 1, 8));
      prefetch(signature + std::min<u64>(width.room(degree) - 1, 16));
    }
    edges_.kernels.test_signatures(tests_, batch.size, threshold_.estimator(),
                                   width.bits_per_member());
    count += batch.size;
    edges_.kernels.select_edges(batch, tests_.passes.data(), batch, 0);
  }

  u64 count = 0;

 private:
  template <class Edge, class SignedListOf>
  void fold_sources(EdgeBatch<Edge>& batch, const SignedListOf& signed_list) {
    BatchColumn<u32> run_ends;
    size_t runs = 0, words = 0;
    batch.sources[batch.size] = kNoVertex;
    for (size_t at = 0, end = batch.size; at < end; ++at) {
      run_ends[runs] = at + 1;
      runs += batch.sources[at] != batch.sources[at + 1] ? 1 : 0;
    }
    for (size_t run = 0; run < runs; ++run)
      words += 2 * signed_list(batch[run_ends[run] - 1].source).signature.size() / sizeof(u64);
    folds_.resize(words);
    u64* folds = folds_.data();
    for (size_t run = 0, at = 0; run < runs; at = run_ends[run++]) {
      const auto [signature, degree] = signed_list(batch[at].source);
      const auto width = static_cast<u32>(signature.size() / sizeof(u64));
      fold_signature(signature, folds);
      // The next run overwrites the excess.
      for (constexpr size_t kStride = 8; at < run_ends[run]; at += kStride) {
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
  SignatureTests tests_{};
};

class SignatureFilter {
 public:
  SignatureFilter(Comm& comm, const ShardEdges& edges, Undecided undecided,
                  const Threshold& threshold)
      : comm_(comm), edges_(edges), undecided_(std::move(undecided)), threshold_(threshold) {}

  Undecided run(ArcKinds kinds, Edges tested, const DegreeClasses& classes, Effort& effort) && {
    const EdgeSet chosen = take_out(std::move(kinds), tested);
    const CoreStatus& cores = undecided_.cores;
    // It is taken first, so that no rank waits for another's inner edges.
    std::optional<GlobalBits> in_doubt;
    if (edges_.any_cut)
      in_doubt.emplace(comm_, edges_.owners, [&](Vertex v) { return cores.in_doubt(Local(v)); });
    const SignatureTable table(comm_, edges_, SignatureWidth(threshold_));
    PerThread<Tester> testers(comm_.team(), edges_, table, threshold_);
    if (tested == Edges::all) test_inner_edges(chosen.inner, table, testers);
    if (in_doubt) test_cut_edges(chosen.cut, table, testers, classes, *in_doubt);
    testers.for_each([&](const Tester& tester) { effort.signature_tests += tester.count; });
    comm_.team().for_ranges(possible_.size(), comm_.team().light_grain(possible_.size()),
                            [&](size_t begin, size_t end, int) {
                              undecided_.cores.start(Local(begin), possible_.slice(begin, end));
                            });
    return std::move(undecided_);
  }

 private:
  /// Moves the edges that are to be tested out of the undecided ones, and counts the others.
  EdgeSet take_out(ArcKinds kinds, Edges tested) {
    EdgeSet& open = undecided_.edges;
    comm_.team().for_each(edges_.words(), [&](size_t word) {
      const u64 bits =
          kinds.is_long.word(word) & (tested == Edges::all ? ~u64{0} : kinds.is_cut.word(word));
      kinds.passed.word(word) &= ~bits;
      kinds.is_long.word(word) = open.inner.word(word) & bits;
      open.inner.word(word) &= ~bits;
      if (!edges_.any_cut) return;
      kinds.is_cut.word(word) = open.cut.word(word) & bits;
      open.cut.word(word) &= ~bits;
    });
    possible_ = Array<u32>::uninitialized(edges_.lists.vertices());
    edges_.for_counts_by_list(comm_.team(), kinds.passed,
                              [&](Local first, std::span<const u32> counts) {
                                std::ranges::copy(counts, &possible_[first]);
                              });
    EdgeSet chosen;
    chosen.inner = std::move(kinds.is_long);
    chosen.cut = std::move(kinds.is_cut);
    return chosen;
  }

  void test_inner_edges(const ArcSet& chosen, const SignatureTable& table,
                        PerThread<Tester>& testers) {
    edges_.for_inner_batches(
        comm_, "testing signatures", chosen,
        // Few long lists are ruled out by their degrees, so looking would cost more than it spares.
        KeepAll(), [&](EdgeBatch<InnerEdge>& batch, int thread) {
          testers[thread].keep_survivors(batch, [&](Local source) {
            return SignedList{std::as_bytes(table.of(source)), edges_.lists.degree(source)};
          });
          batch.fetch_all([&](Local target) { prefetch(&possible_[target]); });
          batch.for_each([&](const InnerEdge& edge) {
            undecided_.edges.inner.add(edge.arc);
            fetch_add(possible_[edge.source], 1);
            fetch_add(possible_[edge.target], 1);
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
        fetch_add(possible_[edge.target], 1);
      });
    };
    query_cut_edges(comm_, "testing cut edges' signatures", edges_, chosen, choose, payload_of,
                    answer, [&](std::span<const AnsweredEdge> answered, int) {
                      for (const AnsweredEdge& edge : answered) {
                        if (edge.verdict != Verdict::open) continue;
                        undecided_.edges.cut.add_shared(edge.arc);
                        fetch_add(possible_[edge.source], 1);
                      }
                    });
  }

  Comm& comm_;
  const ShardEdges& edges_;
  Undecided undecided_;
  const Threshold& threshold_;
  /// By local index: how many edges may still be similar.
  Array<u32> possible_;
};

}  // namespace

Undecided filter_by_signature(Comm& comm, const ShardEdges& edges, Undecided undecided,
                              ArcKinds kinds, Edges tested, const DegreeClasses& classes,
                              const Threshold& threshold, Effort& effort) {
  if (tested == Edges::none) return undecided;
  return SignatureFilter(comm, edges, std::move(undecided), threshold)
      .run(std::move(kinds), tested, classes, effort);
}

}  // namespace shardscan
