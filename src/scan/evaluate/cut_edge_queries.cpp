#include "scan/evaluate/cut_edge_queries.hpp"

namespace shardscan {
namespace {

/// A query's record: these fields, a target for each answer, and the payload.
enum Field : u8 { kPosition, kDegree, kNote, kFields };

/// The first arc from the word on that begins a list, or the number of arcs.
u64 first_start_from(const ScanState& state, size_t word) {
  if (word >= state.words()) return state.lists.arcs();
  const Vertex vertex = state.sources[word].first;
  return state.lists.offsets[vertex + (state.lists.offsets[vertex] == word * kWordArcs ? 0 : 1)];
}

/// The arcs have one source, and targets on `rank`.
void send_query(const ScanState& state, Batch arcs, const Payload& payload, int rank, Outbox& out) {
  const Vertex vertex = arcs.front().source;
  const auto targets = static_cast<u32>(arcs.size());
  const size_t first_words = divide_up(payload.first.size(), sizeof(u32));
  const std::span<u32> words = out.record(
      rank, kFields + targets + first_words + divide_up(payload.second.size(), sizeof(u32)),
      targets);
  words[kPosition] = state.owners.first() + vertex;
  words[kDegree] = state.lists.degree(vertex);
  words[kNote] = payload.note;
  u32* next = &words[kFields];
  u64* ticket = out.await_all(rank, targets);
  const u64 first_arc = state.lists.offsets[vertex];
  for (const Arc& arc : arcs) {
    *next++ = arc.target;
    *ticket++ = pack(vertex, static_cast<u32>(arc.index - first_arc));
  }
  std::ranges::copy(payload.first, reinterpret_cast<std::byte*>(next));
  std::ranges::copy(payload.second, reinterpret_cast<std::byte*>(next + first_words));
}

struct Scratch {
  Array<Arc> arcs;
  Array<CutQuery> queries;
};

/// An item is the lists that begin in its words, so that none is sent twice. It pauses between two
/// queries when the outbox is full, so a hub's list is never copied for all ranks at once.
void write_queries(const ScanState& state, const ArcSet& set, size_t item,
                   FunctionRef<Batch(Batch)> choose, FunctionRef<Payload(Batch, int)> payload_of,
                   Array<Arc>& arcs, Outbox& out) {
  constexpr size_t kWordsAtOnce = 1024;
  const u64 begin = std::max(out.bookmark(), first_start_from(state, item * ScanState::kItemWords));
  const u64 end = first_start_from(state, (item + 1) * ScanState::kItemWords);
  const size_t end_word = begin < end ? divide_up(end, kWordArcs) : 0;
  for (size_t word = begin / kWordArcs; word < end_word;) {
    arcs.clear();
    // Only a list with very many edges to ask about is taken in several parts.
    for (; word < end_word && arcs.size() < kWordsAtOnce * kWordArcs; word += kWordsAtOnce) {
      for_batches_in(
          state, set, word, std::min(end_word, word + kWordsAtOnce), 0,
          [&](const Arc& arc) { return arc.index - begin < end - begin; },
          [&](Batch batch) { arcs.append(choose(batch)); });
    }
    for (size_t from = 0, to = 0; from < arcs.size(); from = to) {
      if (out.is_full()) return out.pause(arcs[from].index);
      const int rank = state.owners.owner(arcs[from].target);
      const u64 limit = pack(arcs[from].source, state.owners.end_of(rank));
      while (to < arcs.size() && pack(arcs[to].source, arcs[to].target) < limit) ++to;
      send_query(state, arcs.slice(from, to), payload_of(arcs.slice(from, to), out.thread()), rank,
                 out);
    }
  }
}

/// Lists the edges whose answers are from `begin` to `end`.
void unpack(const Records& records, u64 begin, u64 end, Vertex first, Scratch& scratch) {
  scratch.arcs.resize(end - begin);
  scratch.queries.resize(end - begin);
  Arc* arc = scratch.arcs.data();
  const size_t first_record = records.record_of_answer(begin);
  for (u32 index = 0; begin < end; ++index) {
    const Record record = records[first_record + index];
    const u32 targets = records.answers(first_record + index);
    const u64 first_answer = records.first_answer(first_record + index);
    scratch.queries[index] = {
        {record[kPosition], record[kDegree]}, record[kNote], record.subspan(kFields + targets)};
    for (; begin < std::min(end, first_answer + targets); ++begin)
      *arc++ = {index, record[kFields + begin - first_answer] - first, begin};
  }
}

}  // namespace

void query_cut_edges(Comm& comm, std::string_view step, const ScanState& state, const ArcSet& set,
                     FunctionRef<Batch(Batch)> choose, FunctionRef<Payload(Batch, int)> payload_of,
                     FunctionRef<void(const QueryBatch&, int)> answer,
                     FunctionRef<void(Vertex, u64, Verdict)> take) {
  PerThread<Scratch> scratches(comm.team());
  comm.reporter().begin(step, state.items());
  const auto write = [&](size_t item, Outbox& out) {
    if (item % 64 == 0) comm.reporter().advance(64);
    write_queries(state, set, item, choose, payload_of, scratches[out.thread()].arcs, out);
  };
  // Threads take edges, not queries, and so share one that comes from a hub.
  const auto answer_all = [&](const Records& records, std::span<Verdict> verdicts) {
    const size_t grain = comm.team().grain(verdicts.size() / 2, 8, 512);
    comm.team().for_ranges(verdicts.size(), grain, [&](size_t begin, size_t end, int thread) {
      Scratch& scratch = scratches[thread];
      unpack(records, begin, end, state.owners.first(), scratch);
      answer({scratch.queries, scratch.arcs, verdicts}, thread);
    });
  };
  ask_records<Verdict>(comm, state.items(), write, answer_all, [&](u64 ticket, Verdict verdict) {
    take(high_half(ticket), state.lists.offsets[high_half(ticket)] + low_half(ticket), verdict);
  });
}

}  // namespace shardscan
