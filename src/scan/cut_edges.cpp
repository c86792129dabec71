#include "scan/cut_edges.hpp"

#include "base/prefetch.hpp"
#include "comm/global_bits.hpp"
#include "scan/shuffle.hpp"

namespace shardscan {
namespace {

/// A visitor's record: these fields, its targets on the receiving rank, then its signature, or its
/// list and any weights.
enum Field : u8 { kPosition, kDegree, kLacking, kTargets, kFields };

std::span<const Vertex> targets_in(Record record) {
  return record.subspan(kFields, record[kTargets]);
}

/// A ticket names an arc by its vertex and its place in the vertex's list.
u64 ticket_for(const Adjacency& lists, Vertex vertex, u64 arc) {
  return pack(vertex, static_cast<u32>(arc - lists.offsets[vertex]));
}
u64 arc_of(const Adjacency& lists, u64 ticket) {
  return lists.offsets[high_half(ticket)] + low_half(ticket);
}

}  // namespace

CutEdges::CutEdges(Comm& comm, Workspace& work, Settlers& settlers)
    : comm_(comm), work_(work), settlers_(settlers), scratch_(comm.team()) {
  if (work.whole_graph) return;
  sends_ = Array<bool>(work.lists.vertices());
  has_news_ = Array<bool>(work.lists.vertices());
  filter_by_degree();
  any_ = comm.any(arcs_ > 0);
  if (any_ && work.signatures.in_use()) visit(Errand::screen, [](Vertex, u64) { return true; });
}

void CutEdges::filter_by_degree() {
  const Adjacency& lists = work_.lists;
  const Partition& owners = work_.owners;
  // An edge that the other end will screen stays ruled out here unless its signature passes.
  const EdgeState passive = work_.signatures.in_use() ? EdgeState::dissimilar : EdgeState::awaited;
  const bool by_count = work_.threshold.measure() != Measure::weighted_cosine;
  const auto filter = [&](u64 ticket, u32 other_degree) {
    const Vertex vertex = high_half(ticket);
    const u64 arc = arc_of(lists, ticket);
    const u32 degree = lists.degree(vertex);
    const u64 needed = work_.threshold.needed(
        {degree + u64{1}, other_degree + u64{1}, work_.relative_weight(arc)});
    const Vertex own = owners.first() + vertex, other = lists.targets[arc];
    const bool shorter =
        degree != other_degree ? degree < other_degree : (own < other) == ((own ^ other) % 2 == 0);
    if (needed > std::min(degree, other_degree) + u64{1} ||
        std::max(degree, other_degree) < work_.quorum) {
      work_.edges[arc] = EdgeState::dissimilar;
    } else if (by_count && needed <= 2) {
      mark_similar(vertex, arc);
    } else {
      work_.edges[arc] = shorter ? EdgeState::to_send : passive;
      if (shorter) store(sends_[vertex], true);
    }
  };
  comm_.reporter().begin("filtering cut edges", lists.slices());
  const auto write = [&](size_t slice, Outbox& out) {
    u64 cut = 0;
    lists.for_arcs_in_slice(slice, [&](Vertex vertex, u64 arc) {
      const Vertex target = lists.targets[arc];
      if (owners.owns(target)) return;
      out.ask(owners.owner(target), target, ticket_for(lists, vertex, arc));
      ++cut;
    });
    fetch_add(arcs_, cut);
    comm_.reporter().advance(1);
  };
  ask_each<Vertex>(
      comm_, lists.slices(), write,
      [&](Vertex position) { return lists.degree(position - owners.first()); }, filter);
}

void CutEdges::mark_similar(Vertex vertex, u64 arc) {
  work_.edges[arc] = EdgeState::similar;
  store(has_news_[vertex], true);
  u32& lacking = work_.lacking[vertex];
  for (u32 seen = load(lacking); seen > 0 && !replace_if_equal(lacking, seen, seen - 1);) {
    seen = load(lacking);
  }
}

void CutEdges::send_visitor(Errand errand, Vertex vertex, std::span<const u64> arcs,
                            Outbox& out) const {
  const Adjacency& lists = work_.lists;
  const int rank = work_.owners.owner(lists.targets[arcs.front()]);
  auto payload = std::as_bytes(lists.neighbours(vertex));
  std::span<const std::byte> weights;
  if (errand == Errand::screen) {
    payload = std::as_bytes(work_.signatures.of(work_.signatures.cards[vertex]));
  } else if (!work_.weight_summaries.empty()) {
    weights = std::as_bytes(lists.weights.slice(lists.offsets[vertex], lists.offsets[vertex + 1]));
  }
  const auto targets = static_cast<u32>(arcs.size());
  const auto words = out.record(
      rank, kFields + targets + (payload.size() + weights.size()) / sizeof(u32), targets);
  words[kPosition] = work_.owners.first() + vertex;
  words[kDegree] = lists.degree(vertex);
  words[kLacking] = work_.lacking[vertex];
  words[kTargets] = targets;
  u32* next = &words[kFields];
  for (const u64 arc : arcs) {
    *next++ = lists.targets[arc];
    out.await(rank, ticket_for(lists, vertex, arc));
  }
  std::copy(weights.begin(), weights.end(),
            std::copy(payload.begin(), payload.end(), reinterpret_cast<std::byte*>(next)));
}

void CutEdges::receive_visitor(Errand errand, Record record, EdgeState* answers, int thread) {
  const Vertex visitor = record[kPosition];
  const u32 degree = record[kDegree];
  const Record payload = record.subspan(kFields + record[kTargets]);
  // Records are aligned to four bytes only, so wider words are copied out.
  const Record wide = errand == Errand::screen ? payload : payload.subspan(degree);
  Array<u64>& words = scratch_[thread];
  words.resize(wide.size() / 2);
  if (!wide.empty()) std::memcpy(words.data(), wide.data(), wide.size_bytes());
  Judge& judge = settlers_[thread].judge();
  if (errand == Errand::screen) {
    judge.turn_to_visitor(visitor, degree, words, {}, nullptr);
  } else {
    judge.turn_to_visitor(visitor, degree, {}, payload.first(degree),
                          wide.empty() ? nullptr : reinterpret_cast<const double*>(words.data()));
  }

  u32 lacking = record[kLacking];
  for (const Vertex target : targets_in(record)) {
    const Vertex vertex = target - work_.owners.first();
    EdgeState& answer = *answers++;
    answer = EdgeState::dissimilar;
    if (errand == Errand::screen) {
      if (judge.screen(vertex) == Judge::kDissimilar) continue;
      answer = EdgeState::to_send;
      work_.edges[work_.lists.arc_to(vertex, visitor)] = EdgeState::awaited;
    } else if (errand == Errand::settle && lacking == 0 && load(work_.lacking[vertex]) == 0) {
      answer = EdgeState::to_send;  // Both ends have been settled meanwhile.
    } else if (judge.decide(vertex, judge.demand(vertex))) {
      answer = EdgeState::similar;
      mark_similar(vertex, work_.lists.arc_to(vertex, visitor));
      lacking -= lacking > 0 ? 1 : 0;
    }
  }
}

/// Sends each vertex to the ranks at the far ends of its `to_send` arcs for which
/// wanted(vertex, arc) holds, and records their answers.
template <class Wanted>
void CutEdges::visit(Errand errand, const Wanted& wanted) {
  const Adjacency& lists = work_.lists;
  const Array<Vertex> senders =
      comm_.team().select(lists.vertices(), [&](size_t v) { return sends_[v]; });
  comm_.reporter().begin(errand == Errand::screen ? "screening cut edges" : "deciding cut edges",
                         senders.size());
  const auto write = [&](size_t item, Outbox& out) {
    const Vertex vertex = senders[item];
    Array<u64>& arcs = scratch_[out.thread()];
    arcs.clear();
    Vertex rank_end = 0;
    bool any_open = false;
    const auto flush = [&] {
      if (!arcs.empty()) send_visitor(errand, vertex, arcs, out);
      arcs.clear();
    };
    for (u64 arc = lists.offsets[vertex]; arc < lists.offsets[vertex + 1]; ++arc) {
      if (work_.edges[arc] != EdgeState::to_send) continue;
      any_open = true;
      if (!wanted(vertex, arc)) continue;
      if (lists.targets[arc] >= rank_end) {
        flush();
        rank_end = work_.owners.end_of(work_.owners.owner(lists.targets[arc]));
      }
      arcs.push_back(arc);
    }
    flush();
    sends_[vertex] = any_open;
    if (item % 256 == 0) comm_.reporter().advance(256);
  };
  const auto answer = [&](const Records& records, std::span<EdgeState> answers) {
    comm_.team().for_ranges(records.size(), 64, [&](size_t begin, size_t end, int thread) {
      const Judge& judge = settlers_[thread].judge();
      const auto fetch = [&](size_t index, const auto& what) {
        if (index >= records.size()) return;
        const auto targets = targets_in(records[index]);
        for (const Vertex target : targets.first(std::min<size_t>(targets.size(), 24))) {
          what(target - work_.owners.first());
        }
      };
      for (size_t index = begin; index < end; ++index) {
        if (errand == Errand::screen) {
          fetch(index + 4, [&](Vertex vertex) { judge.fetch_place(vertex); });
          fetch(index + 2, [&](Vertex vertex) { judge.fetch_signature(vertex); });
        } else {
          fetch(index + 4, [&](Vertex vertex) { prefetch(&lists.offsets[vertex]); });
          fetch(index + 2, [&](Vertex vertex) { judge.fetch_list(vertex); });
        }
        receive_visitor(errand, records[index], &answers[records.first_answer(index)], thread);
      }
    });
  };
  ask_records<EdgeState>(comm_, senders.size(), write, answer, [&](u64 ticket, EdgeState state) {
    if (state == EdgeState::similar) {
      mark_similar(high_half(ticket), arc_of(lists, ticket));
    } else {
      work_.edges[arc_of(lists, ticket)] = state;
    }
  });
}

void CutEdges::settle_waiting() {
  const auto is_waiting = [&](Vertex vertex) {
    return work_.progress[vertex].standing == Standing::waiting;
  };
  if (!any_) return;
  const Array<Vertex> waiting = comm_.team().select(work_.lists.vertices(), is_waiting);
  if (!comm_.any(!waiting.empty())) return;
  const GlobalBits waits(comm_, work_.owners, is_waiting);
  visit(Errand::settle, [&](Vertex vertex, u64 arc) {
    return is_waiting(vertex) || waits[work_.lists.targets[arc]];
  });
  comm_.team().for_ranges(waiting.size(), 512, [&](size_t begin, size_t end, int thread) {
    for (const Vertex vertex : waiting.slice(begin, end)) {
      if (std::exchange(work_.lacking[vertex], 0) == 0) {
        settlers_[thread].promote(vertex);
      } else {
        work_.progress[vertex].standing = Standing::non_core;
      }
    }
  });
}

void CutEdges::decide_unjoined() {
  if (!any_) return;
  const Adjacency& lists = work_.lists;
  const Partition& owners = work_.owners;
  const Clusters& clusters = work_.clusters;
  const GlobalBits is_core(comm_, owners, [&](Vertex vertex) { return clusters.is_core(vertex); });
  const auto write = [&](size_t slice, Outbox& out) {
    lists.for_lists_in_slice(slice, [&](Vertex vertex, u64 begin, u64 end) {
      if (!sends_[vertex]) return;
      for (u64 arc = begin; arc < end; ++arc) {
        if (work_.edges[arc] != EdgeState::to_send) continue;
        const Vertex target = lists.targets[arc];
        if (!clusters.is_core(vertex) && !is_core[target]) {
          work_.edges[arc] = EdgeState::dissimilar;
        } else if (clusters.id(vertex) != kNoVertex) {
          out.ask(owners.owner(target), target, ticket_for(lists, vertex, arc));
        }
      }
    });
  };
  ask_each<Vertex>(
      comm_, lists.slices(), write,
      [&](Vertex position) { return clusters.id(position - owners.first()); },
      [&](u64 ticket, Vertex id) {
        if (id == clusters.id(high_half(ticket))) {
          work_.edges[arc_of(lists, ticket)] = EdgeState::dissimilar;
        }
      });
  visit(Errand::decide, [](Vertex, u64) { return true; });
}

Array<u64> CutEdges::shuffle_bridges() {
  if (!any_) return {};
  const Adjacency& lists = work_.lists;
  const Partition& owners = work_.owners;
  Forest& cores = work_.clusters.cores();
  const GlobalBits is_core(comm_, owners, [&](Vertex vertex) { return cores.contains(vertex); });
  const auto emit = [&](size_t slice, const auto& send) {
    lists.for_lists_in_slice(slice, [&](Vertex vertex, u64 begin, u64 end) {
      if (!has_news_[vertex] || !cores.contains(vertex)) return;
      const Vertex cluster = owners.first() + cores.find(vertex);
      for (u64 arc = begin; arc < end; ++arc) {
        const Vertex target = lists.targets[arc];
        if (work_.edges[arc] != EdgeState::similar || owners.owns(target)) continue;
        work_.edges[arc] = EdgeState::reported;
        // Between two cores, the pair from the lower end is enough.
        if (!is_core[target] || target > cluster) send(target, cluster);
      }
    });
  };
  Array<u64> pairs = collect_pairs(comm_, owners, lists.slices(), emit);
  comm_.team().for_each(lists.vertices(), [&](Vertex vertex) {
    if (cores.contains(vertex)) has_news_[vertex] = false;
  });
  return pairs;
}

}  // namespace shardscan
