#pragma once

#include "comm/exchange.hpp"
#include "scan/batches.hpp"

// How cut edges are looked at. No rank keeps another's lists: the end that keeps an edge visits the
// other's rank, once for all its edges there, bringing its signature or its list, and gets a
// verdict for each.
namespace shardscan {

enum class Verdict : u8 { dissimilar, similar, open };

/// A ticket names an arc by its vertex and its place in the vertex's list.
inline u64 ticket_for(const Adjacency& lists, const Arc& arc) {
  return pack(arc.source, static_cast<u32>(arc.index - lists.offsets[arc.source]));
}
inline u64 arc_of(const Adjacency& lists, u64 ticket) {
  return lists.offsets[high_half(ticket)] + low_half(ticket);
}

/// What a vertex takes along: a list or nothing, any 64-bit values, and a word for its host.
struct Luggage {
  List list;
  std::span<const std::byte> values;
  u32 note = 0;
};

/// A vertex from another rank, valid while its round is.
struct Visitor {
  Subject subject;
  u32 note;
  List list;
  /// Aligned to four bytes only.
  std::span<const std::byte> values;
};

/// Some of a round's visitors. An arc leads from an index into `visitors` to a vertex of this rank,
/// and its own index is into `verdicts`.
struct Arrivals {
  std::span<Visitor> visitors;
  Batch arcs;
  std::span<Verdict> verdicts;
};

/// Collective. Visits along the open cut arcs that `choose` leaves in a batch, whose targets are
/// positions. host(arrivals, thread) gives the verdicts, and take(vertex, arc, verdict) gets them.
/// All the callbacks run on all threads.
void pay_visits(Comm& comm, std::string_view step, const Workspace& work,
                FunctionRef<Batch(Batch)> choose, FunctionRef<Luggage(Vertex)> luggage_of,
                FunctionRef<void(const Arrivals&, int)> host,
                FunctionRef<void(Vertex, u64, Verdict)> take);

}  // namespace shardscan
