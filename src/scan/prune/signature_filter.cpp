#include "scan/prune/signature_filter.hpp"

#include "scan/prune/signature_rows.hpp"

namespace shardscan {
namespace {

/// Tests one thread's batches.
class Tester {
 public:
  Tester(const ShardEdges& edges, const SignatureRows& rows, const Threshold& threshold)
      : edges_(edges), rows_(rows), threshold_(threshold) {}

  /// Keeps the edges that may be similar.
  void keep_survivors(EdgeBatch& batch) {
    const SignatureTable& table = rows_.targets_of(batch);
    const SignatureTable::Entry* const entries = table.entries.data();
    const u32* const rows = batch.target_rows(room_for_rows_);
    for_each_prefetched<kPrefetchDistance>(
        batch.size, [=](size_t at) { prefetch(&entries[rows[at]]); },
        [&, entries, rows, words = table.words](size_t at) {
          const SignatureTable::Entry entry = entries[rows[at]];
          tests_.degrees[1][at] = entry.degree;
          tests_.targets[at] = words + entry.first_word;
        });
    fold_sources(batch);
    edges_.kernels.test_signatures(tests_, batch.size, threshold_.estimator(),
                                   rows_.width().bits_per_member());
    count += batch.size;
    edges_.kernels.select_edges(batch, tests_.passes.data(), batch, 0);
  }

  u64 count = 0;

 private:
  struct SourceRun {
    Signature signature;
    u32 degree, begin, end;
  };

  void fold_sources(const EdgeBatch& batch) {
    size_t words = 0, runs = 0;
    batch.for_each_source([&](size_t begin, size_t end) {
      const Local source = batch[begin].source;
      const Signature signature = rows_.of(source);
      words += 2 * signature.size();
      runs_[runs++] = {signature, rows_.degree(source), static_cast<u32>(begin),
                       static_cast<u32>(end)};
    });
    folds_.resize(words);
    u64* folds = folds_.data();
    const auto fetch = [&](size_t run) {
      prefetch_start<8>(runs_[run].signature.data(), runs_[run].signature.size());
    };
    for_each_prefetched<4>(runs, fetch, [&](size_t run) {
      const auto [signature, degree, begin, end] = runs_[run];
      const auto width = static_cast<u32>(signature.size());
      edges_.kernels.fold_signature(signature, folds);
      // The next run overwrites the excess.
      constexpr size_t kStride = 8;
      for (size_t at = begin; at < end; at += kStride) {
        std::fill_n(&tests_.degrees[0][at], kStride, degree);
        std::fill_n(&tests_.source_widths[at], kStride, width);
        std::fill_n(&tests_.folds[at], kStride, folds);
      }
      folds += 2 * size_t{width};
    });
  }

  const ShardEdges& edges_;
  const SignatureRows& rows_;
  const Threshold& threshold_;
  Array<u64> folds_ = Array<u64>::uninitialized();
  BatchColumn<u32> room_for_rows_{};
  BatchColumn<SourceRun> runs_{};
  SignatureTests tests_{};
};

}  // namespace

void filter_by_signature(Comm& comm, const ShardEdges& edges, const Threshold& threshold,
                         EdgeSet to_test, Survivors& survivors, Effort& effort) {
  SignatureRows rows(comm, edges, SignatureWidth(threshold));
  PerThread<Tester> testers(comm.team(), edges, rows, threshold);
  const auto test = [&](EdgeBatch& batch, int thread) {
    testers[thread].keep_survivors(batch);
    ArcSet& surviving = survivors.edges[batch.side];
    batch.for_each_prefetched([&](const KeptEdge& edge) { survivors.counts.fetch(edge.target); },
                              [&](size_t at) {
                                surviving.add(batch[at].arc);
                                survivors.counts.add(batch[at].target);
                              });
    batch.for_each_source(
        [&](size_t begin, size_t end) { survivors.counts.add(batch[begin].source, end - begin); });
  };
  edges.for_batches_with_rows(comm, "testing signatures", &to_test.inner, to_test.cut, rows, {},
                              test);
  testers.for_each([&](const Tester& tester) { effort.signature_tests += tester.count; });
}

}  // namespace shardscan
