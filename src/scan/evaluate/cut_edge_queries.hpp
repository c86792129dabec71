#pragma once

#include "comm/exchange.hpp"
#include "scan/edges/shard_edges.hpp"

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
  Position source;
  u32 degree;
  u32 note;
  Record payload;
};

/// An edge at the rank that is asked about it.
struct AskedEdge {
  /// An index into QueryBatch::queries.
  u32 source;
  Local target;
  /// An index into QueryBatch::verdicts.
  u64 answer;
};

/// Some of the edges that have arrived, and their queries.
struct QueryBatch {
  std::span<CutQuery> queries;
  EdgeBatch<AskedEdge>& edges;
  std::span<Verdict> verdicts;
};

/// An edge back at the rank that asked.
struct AnsweredEdge {
  Local source;
  Verdict verdict;
  u64 arc;
};

/// Collective. Asks about the edges of the set that `choose` leaves in a batch. payload_of(one
/// query's edges, thread) says what it carries, answer(batch, thread) gives the verdicts, and
/// take(some edges, thread) gets them. All run on all threads.
void query_cut_edges(Comm& comm, std::string_view step, const ShardEdges& edges, const ArcSet& set,
                     FunctionRef<void(EdgeBatch<CutEdge>&)> choose,
                     FunctionRef<Payload(std::span<CutEdge>, int)> payload_of,
                     FunctionRef<void(const QueryBatch&, int)> answer,
                     FunctionRef<void(std::span<const AnsweredEdge>, int)> take);

}  // namespace shardscan
