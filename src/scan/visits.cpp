#include "scan/visits.hpp"

namespace shardscan {
namespace {

/// A visitor's record: these fields, its targets on the receiving rank, its list, its values.
enum Field : u8 { kPosition, kDegree, kNote, kTargets, kListLength, kFields };

/// An item of the exchange is the lists that begin in this many words, so none is sent twice.
constexpr size_t kItemWords = 8;

/// The first arc from the word on that begins a list, or the number of arcs.
u64 first_start_from(const Workspace& work, size_t word) {
  if (word >= work.words()) return work.lists.arcs();
  const Vertex vertex = work.sources[word].first;
  return work.lists.offsets[vertex + (work.lists.offsets[vertex] == word * kWordArcs ? 0 : 1)];
}

/// The arcs have one source, and targets on `rank`.
void send_visitor(const Workspace& work, Batch arcs, const Luggage& luggage, int rank,
                  Outbox& out) {
  const Vertex vertex = arcs.front().source;
  const auto targets = static_cast<u32>(arcs.size());
  const auto words = out.record(
      rank, kFields + targets + luggage.list.size() + luggage.values.size() / sizeof(u32), targets);
  words[kPosition] = work.owners.first() + vertex;
  words[kDegree] = work.lists.degree(vertex);
  words[kNote] = luggage.note;
  words[kTargets] = targets;
  words[kListLength] = static_cast<u32>(luggage.list.size());
  u32* next = &words[kFields];
  u64* ticket = out.await_all(rank, targets);
  for (const Arc& arc : arcs) {
    *next++ = arc.target;
    *ticket++ = ticket_for(work.lists, arc);
  }
  next = std::copy(luggage.list.begin(), luggage.list.end(), next);
  std::copy(luggage.values.begin(), luggage.values.end(), reinterpret_cast<std::byte*>(next));
}

struct Scratch {
  Array<Arc> arcs;
  Array<Visitor> visitors;
};

void unpack(const Records& records, size_t begin, size_t end, Vertex first, Scratch& scratch) {
  scratch.arcs.clear();
  scratch.visitors.resize(end - begin);
  for (u32 index = 0; index < end - begin; ++index) {
    const Record record = records[begin + index];
    const Record luggage = record.subspan(kFields + record[kTargets]);
    scratch.visitors[index] = {{record[kPosition], record[kDegree]},
                               record[kNote],
                               luggage.first(record[kListLength]),
                               std::as_bytes(luggage.subspan(record[kListLength]))};
    Arc* arc = scratch.arcs.extend(record[kTargets]);
    u64 answer = records.first_answer(begin + index);
    for (const Vertex target : record.subspan(kFields, record[kTargets]))
      *arc++ = {index, target - first, answer++};
  }
}

}  // namespace

void pay_visits(Comm& comm, std::string_view step, const Workspace& work,
                FunctionRef<Batch(Batch)> choose, FunctionRef<Luggage(Vertex)> luggage_of,
                FunctionRef<void(const Arrivals&, int)> host,
                FunctionRef<void(Vertex, u64, Verdict)> take) {
  const Partition& owners = work.owners;
  PerThread<Scratch> scratch(comm.team());
  const size_t items = divide_up(work.words(), kItemWords);
  comm.reporter().begin(step, items);
  const auto write = [&](size_t item, Outbox& out) {
    if (item % 64 == 0) comm.reporter().advance(64);
    const u64 begin = first_start_from(work, item * kItemWords),
              end = first_start_from(work, (item + 1) * kItemWords);
    if (begin == end) return;
    Array<Arc>& arcs = scratch[out.thread()].arcs;
    arcs.clear();
    for_batches_in(
        work, work.cut.open, begin / kWordArcs, divide_up(end, kWordArcs), 0,
        [&](const Arc& arc) { return arc.index - begin < end - begin; },
        [&](Batch batch) { arcs.append(choose(batch)); });
    for (size_t from = 0, to = 0; from < arcs.size(); from = to) {
      const int rank = owners.owner(arcs[from].target);
      const u64 limit = pack(arcs[from].source, owners.end_of(rank));
      while (to < arcs.size() && pack(arcs[to].source, arcs[to].target) < limit) ++to;
      send_visitor(work, arcs.slice(from, to), luggage_of(arcs[from].source), rank, out);
    }
  };
  const auto answer = [&](const Records& records, std::span<Verdict> verdicts) {
    const size_t grain = std::clamp<size_t>(records.size() / (16 * comm.team().size()), 1, 128);
    comm.team().for_ranges(records.size(), grain, [&](size_t begin, size_t end, int thread) {
      unpack(records, begin, end, owners.first(), scratch[thread]);
      host({scratch[thread].visitors, scratch[thread].arcs, verdicts}, thread);
    });
  };
  ask_records<Verdict>(comm, items, write, answer, [&](u64 ticket, Verdict verdict) {
    take(high_half(ticket), arc_of(work.lists, ticket), verdict);
  });
}

}  // namespace shardscan
