#pragma once

#include "comm/exchange.hpp"
#include "scan/state/arc_batches.hpp"

// How cut edges are looked at. No rank keeps another's lists: the end that keeps an edge sends a
// query to the other's rank, one for all its edges there, with its signature or its list, and gets
// a verdict for each edge.
namespace shardscan {

enum class Verdict : u8 { dissimilar, similar, open };

/// What a query carries beside its edges: a word for the receiver, and two runs of bytes, each of
/// which is padded to whole words.
struct Payload {
  u32 note = 0;
  std::span<const std::byte> first, second;
};

/// A query as it has arrived, valid while its round is.
struct CutQuery {
  Subject source;
  u32 note;
  Record payload;
};

/// Some of the edges asked about. An arc leads from an index into `queries` to a vertex of this
/// rank, and its own index is into `verdicts`.
struct QueryBatch {
  std::span<CutQuery> queries;
  Batch arcs;
  std::span<Verdict> verdicts;
};

/// Collective. Asks about the arcs of the set that `choose` leaves in a batch, whose targets are
/// positions. payload_of(one query's arcs, thread) says what it carries, answer(batch, thread)
/// gives the verdicts, and take(vertex, arc, verdict) gets them. All run on all threads.
void query_cut_edges(Comm& comm, std::string_view step, const ScanState& state, const ArcSet& set,
                     FunctionRef<Batch(Batch)> choose, FunctionRef<Payload(Batch, int)> payload_of,
                     FunctionRef<void(const QueryBatch&, int)> answer,
                     FunctionRef<void(Vertex, u64, Verdict)> take);

}  // namespace shardscan
