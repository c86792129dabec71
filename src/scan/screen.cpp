#include "scan/screen.hpp"

#include "comm/global_bits.hpp"
#include "scan/signatures.hpp"
#include "scan/visits.hpp"

namespace shardscan {
namespace {

/// Tests one thread's batches.
class Screener {
 public:
  Screener(Workspace& work, const Signatures& signatures)
      : work_(work), signatures_(signatures), sieve_(work.kernels) {}

  /// Leaves the arcs that may be similar, and counts them for their targets. subject_of(source) and
  /// signature_of(source) describe their sources.
  template <class SubjectOf, class SignatureOf>
  Batch survivors(Batch arcs, const SubjectOf& subject_of, const SignatureOf& signature_of) {
    plan(arcs, subject_of);
    Vertex source = kNoVertex;
    Plan* test = plans_.data();
    for_prefetched(
        arcs, [](Vertex) {},
        [&](Vertex target) {
          const Signature signature = signatures_.of(target);
          if (signature.size_bytes() > kCacheLine) return prefetch_front(signature);
          prefetch(signature.data());
        },
        [&](const Arc& arc) {
          if (std::exchange(source, arc.source) != arc.source)
            sieve_.set(signature_of(source), subject_of(source).degree);
          test->survives = !sieve_.rules_out(test->signature, test->degree, test->wanted);
          ++test;
        });
    tests += arcs.size();

    const Batch kept =
        keep_if(arcs, [&](const Arc& arc) { return plans_[&arc - arcs.data()].survives; });
    for (const Arc& arc : kept) work_.standings.prefetch(arc.target);
    for (const Arc& arc : kept) work_.standings.count_survivor(arc.target);
    return kept;
  }

  /// Valid until the next call.
  Signature aligned(std::span<const std::byte> signature) {
    aligned_.resize(signature.size() / sizeof(u64));
    std::memcpy(aligned_.data(), signature.data(), signature.size());
    return aligned_;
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
    const Threshold threshold = work_.threshold;
    for (const Arc& arc : arcs) {
      const Subject subject = subject_of(arc.source);
      const u32 degree = signatures_.degree(arc.target);
      const std::int64_t needed = threshold.needed_at_least(
          {subject.degree + u64{1}, degree + u64{1}, work_.relative_weight(subject, arc.target)});
      const auto wanted = std::clamp<std::int64_t>(needed - 2, 0, std::min(subject.degree, degree));
      *plans++ = {signatures_.of(arc.target), degree, static_cast<u32>(wanted), false};
    }
  }

  Workspace& work_;
  const Signatures& signatures_;
  Sieve sieve_;
  Array<Plan> plans_;
  Array<u64> aligned_;
};

void screen_inner_edges(const Comm& comm, Workspace& work, const Signatures& signatures,
                        PerThread<Screener>& screeners) {
  Standings& standings = work.standings;
  ArcSet survivors(work.lists.arcs());
  for_batches(
      comm, "screening", work, work.inner.open,
      [&](const Arc& arc) { return standings.either_in_doubt(arc.source, arc.target); },
      [&](Batch batch, int thread) {
        for (const Arc& arc : screeners[thread].survivors(
                 batch, [&](Vertex v) { return work.subject(v); },
                 [&](Vertex v) { return signatures.of(v); })) {
          survivors.add_if(true, arc.index);
          standings.count_survivor(arc.source);
        }
      });
  work.inner.open = std::move(survivors);
}

void screen_cut_edges(Comm& comm, Workspace& work, const Signatures& signatures,
                      PerThread<Screener>& screeners) {
  Standings& standings = work.standings;
  const GlobalBits in_doubt(comm, work.owners, [&](Vertex v) { return standings.in_doubt(v); });
  ArcSet survivors(work.lists.arcs());
  const auto choose = [&](Batch batch) {
    return keep_if(batch, [&](const Arc& arc) {
      return either(standings.in_doubt(arc.source), in_doubt[arc.target]);
    });
  };
  const auto host = [&](const Arrivals& arrivals, int thread) {
    Screener& screener = screeners[thread];
    for (const Arc& arc : arrivals.arcs) arrivals.verdicts[arc.index] = Verdict::dissimilar;
    const auto subject_of = [&](Vertex index) { return arrivals.visitors[index].subject; };
    const auto signature_of = [&](Vertex index) {
      return screener.aligned(arrivals.visitors[index].values);
    };
    for (const Arc& arc : screener.survivors(arrivals.arcs, subject_of, signature_of))
      arrivals.verdicts[arc.index] = Verdict::open;
  };
  pay_visits(
      comm, "screening cut edges", work, choose,
      [&](Vertex vertex) {
        return Luggage{{}, std::as_bytes(signatures.of(vertex))};
      },
      host,
      [&](Vertex vertex, u64 arc, Verdict verdict) {
        if (verdict == Verdict::dissimilar) return;
        survivors.add_shared(arc);
        standings.count_survivor(vertex);
      });
  work.cut.open = std::move(survivors);
}

}  // namespace

u64 screen_by_signature(Comm& comm, Workspace& work) {
  const std::optional<Signatures> signatures =
      Signatures::sign(comm, work.lists, SignatureWidth(work.threshold));
  if (!signatures) return 0;
  PerThread<Screener> screeners(comm.team(), work, *signatures);
  screen_inner_edges(comm, work, *signatures, screeners);
  if (work.any_cut) screen_cut_edges(comm, work, *signatures, screeners);
  work.standings.restart(comm.team());
  u64 tests = 0;
  screeners.for_each([&](const Screener& screener) { tests += screener.tests; });
  return tests;
}

}  // namespace shardscan
