#include "scan/evaluate/cut_edge_queries.hpp"

#include <cassert>

namespace shardscan {
namespace {

/// A query's record: these fields, a target for each answer, and the payload.
enum Field : u8 { kPosition, kDegree, kNote, kFields };

/// What the asking rank keeps of an edge.
struct Ticket {
  Local source;
  u32 place_in_list;
};

constexpr size_t kBatchEdges = kMostInBatch / 2;

/// The first arc from the word on that begins a list, or the number of arcs.
u64 first_start_from(const ShardEdges& edges, size_t word) {
  if (word >= edges.words()) return edges.lists.arcs();
  const Vertex vertex = edges.sources[word].first;
  return edges.lists.offsets[vertex + (edges.lists.offsets[vertex] == word * kWordArcs ? 0 : 1)];
}

/// The edges have one source, and targets on `rank`.
void send_query(const ShardEdges& edges, std::span<const CutEdge> asked, const Payload& payload,
                int rank, Outbox& out) {
  assert(rank != edges.owners.owner(edges.owners.position_of(asked.front().source)));
  const Local source = asked.front().source;
  const auto targets = static_cast<u32>(asked.size());
  const size_t first_words = divide_up(payload.first.size(), sizeof(u32));
  const std::span<u32> words = out.record(
      rank, kFields + targets + first_words + divide_up(payload.second.size(), sizeof(u32)),
      targets);
  words[kPosition] = edges.owners.position_of(source);
  words[kDegree] = edges.lists.degree(source);
  words[kNote] = payload.note;
  u32* next = &words[kFields];
  u64* ticket = out.await_all(rank, targets);
  const u64 first_arc = edges.lists.offsets[source];
  for (const CutEdge& edge : asked) {
    *next++ = edge.target;
    *ticket++ = std::bit_cast<u64>(Ticket{source, static_cast<u32>(edge.arc - first_arc)});
  }
  std::ranges::copy(payload.first, reinterpret_cast<std::byte*>(next));
  std::ranges::copy(payload.second, reinterpret_cast<std::byte*>(next + first_words));
}

struct Scratch {
  BatchPair<CutEdge> room;
  Array<CutEdge> chosen;
  std::array<CutQuery, kBatchEdges> queries{};
  EdgeBatch<AskedEdge> asked;
};

/// An item is the lists that begin in its words, so that none is sent twice. It pauses between two
/// queries when the outbox is full, so a hub's list is never copied for all ranks at once.
void write_queries(const ShardEdges& edges, const ArcSet& set, size_t item,
                   FunctionRef<void(EdgeBatch<CutEdge>&)> choose,
                   FunctionRef<Payload(std::span<CutEdge>, int)> payload_of, Scratch& scratch,
                   Outbox& out) {
  Array<CutEdge>& chosen = scratch.chosen;
  constexpr size_t kWordsAtOnce = 1024;
  const u64 begin =
      std::max(out.bookmark(), first_start_from(edges, item * ShardEdges::kItemWords));
  const u64 end = first_start_from(edges, (item + 1) * ShardEdges::kItemWords);
  const size_t end_word = begin < end ? divide_up(end, kWordArcs) : 0;
  const auto take = [&](EdgeBatch<CutEdge>& batch) {
    choose(batch);
    CutEdge* next = chosen.extend(batch.size);
    batch.for_each([&](const CutEdge& edge) {
      *next = edge;
      next += edge.arc - begin < end - begin ? 1 : 0;
    });
    chosen.resize(next - chosen.data());
  };
  for (size_t word = begin / kWordArcs; word < end_word;) {
    chosen.clear();
    // Only a list with very many edges to ask about is taken in several parts.
    for (; word < end_word && chosen.size() < kWordsAtOnce * kWordArcs; word += kWordsAtOnce) {
      edges.for_batches_in(set, word, std::min(end_word, word + kWordsAtOnce), KeepAll(),
                           scratch.room, take);
    }
    for (size_t from = 0, to = 0; from < chosen.size(); from = to) {
      if (out.is_full()) return out.pause(chosen[from].arc);
      const Local source = chosen[from].source;
      const int rank = edges.owners.owner(chosen[from].target);
      const Vertex limit = edges.owners.end_of(rank);
      while (to < chosen.size() && both(chosen[to].source == source, chosen[to].target < limit))
        ++to;
      const std::span<CutEdge> asked = chosen.slice(from, to);
      send_query(edges, asked, payload_of(asked, out.thread()), rank, out);
    }
  }
}

/// The edges whose answers are from `begin` to `end`.
QueryBatch unpack(const Records& records, u64 begin, u64 end, const Partition& owners,
                  Scratch& scratch) {
  EdgeBatch<AskedEdge>& asked = scratch.asked;
  asked.first_arc = begin;
  asked.size = end - begin;
  std::iota(asked.arcs.begin(), asked.arcs.begin() + asked.size, 0);
  size_t next = 0;
  const size_t first_record = records.record_of_answer(begin);
  u32 index = 0;
  for (; begin < end; ++index) {
    const Record record = records[first_record + index];
    const u32 targets = records.answers(first_record + index);
    const u64 first_answer = records.first_answer(first_record + index);
    scratch.queries[index] = {Position(record[kPosition]), record[kDegree], record[kNote],
                              record.subspan(kFields + targets)};
    for (; begin < std::min(end, first_answer + targets); ++begin, ++next) {
      asked.sources[next] = index;
      asked.targets[next] = owners.local_of(Position(record[kFields + begin - first_answer]));
    }
  }
  return {{scratch.queries.data(), index}, asked, {}};
}

}  // namespace

void query_cut_edges(Comm& comm, std::string_view step, const ShardEdges& edges, const ArcSet& set,
                     FunctionRef<void(EdgeBatch<CutEdge>&)> choose,
                     FunctionRef<Payload(std::span<CutEdge>, int)> payload_of,
                     FunctionRef<void(const QueryBatch&, int)> answer,
                     FunctionRef<void(std::span<const AnsweredEdge>, int)> take) {
  const Team& team = comm.team();
  PerThread<Scratch> scratches(team);
  comm.reporter().begin(step, edges.items());
  const auto write = [&](size_t item, Outbox& out) {
    if (item % 64 == 0) comm.reporter().advance(64);
    write_queries(edges, set, item, choose, payload_of, scratches[out.thread()], out);
  };
  // Threads take edges, not queries, and so share one that comes from a hub.
  const auto answer_all = [&](const Records& records, std::span<Verdict> verdicts) {
    const size_t grain = team.grain(verdicts.size() / 2, 8, kBatchEdges);
    team.for_ranges(verdicts.size(), grain, [&](size_t begin, size_t end, int thread) {
      QueryBatch batch = unpack(records, begin, end, edges.owners, scratches[thread]);
      batch.verdicts = verdicts;
      answer(batch, thread);
    });
  };
  const auto take_all = [&](std::span<const u64> tickets, const Verdict* verdicts) {
    const size_t grain = team.grain(tickets.size(), 64, kBatchEdges);
    team.for_ranges(tickets.size(), grain, [&](size_t begin, size_t end, int thread) {
      std::array<AnsweredEdge, kBatchEdges> answered;
      for (size_t at = begin; at < end; ++at) {
        const auto [source, place] = std::bit_cast<Ticket>(tickets[at]);
        answered[at - begin] = {source, verdicts[at], edges.lists.offsets[source] + place};
      }
      take({answered.data(), end - begin}, thread);
    });
  };
  ask_records_in_bulk<Verdict>(comm, edges.items(), write, answer_all, take_all);
}

}  // namespace shardscan
