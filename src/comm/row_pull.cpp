#include "comm/row_pull.hpp"

#include <numeric>

#include "comm/transfer.hpp"

namespace shardscan {
namespace {

/// The header of a pull, which every rank sends to every other.
struct RequestSize {
  u64 messages, bytes, first_ghost;
};

}  // namespace

RowPull::RowPull(Comm& comm, const Halo& halo, VertexSet wanted, u32 usual_blocks,
                 FunctionRef<u64(Local)> most_bytes)
    : halo_(halo), requests_(comm.size()) {
  const Team& team = comm.team();
  Array<u64> bytes_by_word(wanted.words());
  team.for_ranges(wanted.words(), 256, [&](size_t begin, size_t end, int) {
    for_set_bits(wanted.data(), 64 * begin, 64 * end, [&](u64 ghost) {
      assert(halo.is_ghost(Local(ghost)));
      bytes_by_word[ghost / 64] += most_bytes(Local(ghost));
    });
  });
  std::vector<std::vector<PlannedMessage>> asked(comm.size());
  team.run(asked.size(), [&](size_t peer, int) {
    asked[peer] = cut_into_messages(static_cast<int>(peer), wanted, bytes_by_word, most_bytes);
  });
  send_requests(comm, wanted, usual_blocks, asked);
  numbering_.emplace(team, std::move(wanted));
  place_rows();
}

std::vector<PlannedMessage> RowPull::cut_into_messages(int peer, const VertexSet& wanted,
                                                       std::span<const u64> bytes_by_word,
                                                       FunctionRef<u64(Local)> most_bytes) const {
  std::vector<PlannedMessage> messages;
  const auto fits = [&](u64 bytes) {
    return !messages.empty() && messages.back().most_bytes + bytes <= halo_.message_bytes_;
  };
  const auto add = [&](u64 begin, u64 end, u64 bytes) {
    if (!fits(bytes)) messages.push_back({peer, 0, begin, end, 0});
    messages.back().end = end;
    messages.back().most_bytes += bytes;
  };
  const u64 end = halo_.own() + halo_.ghost_starts_[peer + 1];
  for (u64 from = halo_.own() + halo_.ghost_starts_[peer], to = 0; from < end; from = to) {
    to = std::min(end, from / 64 * 64 + 64);
    if (to - from == 64 && fits(bytes_by_word[from / 64])) {
      add(from, to, bytes_by_word[from / 64]);
    } else {
      for_set_bits(wanted.data(), from, to,
                   [&](u64 ghost) { add(ghost, ghost + 1, most_bytes(Local(ghost))); });
    }
  }
  return messages;
}

void RowPull::send_requests(Comm& comm, const VertexSet& wanted, u32 usual_blocks,
                            std::vector<std::vector<PlannedMessage>>& asked) {
  std::vector<RequestSize> told(comm.size());
  for (int peer = 0; peer < comm.size(); ++peer) {
    told[peer] = {asked[peer].size(), 0, halo_.own() + halo_.ghost_starts_[peer]};
    for (const PlannedMessage& message : asked[peer]) told[peer].bytes += message.most_bytes;
  }
  const std::vector<RequestSize> heard = comm.all_to_all(told);
  u64 bytes_in = 0, bytes_out = 0, messages_out = 0;
  const auto words_for = [](u64 first, u64 count) { return divide_up(first % 64 + count, 64); };
  for (int peer = 0; peer < comm.size(); ++peer) {
    bytes_in += told[peer].bytes;
    bytes_out += heard[peer].bytes;
    messages_out += heard[peer].messages;
    if (heard[peer].messages == 0) continue;
    const u64 first = heard[peer].first_ghost;
    const u64 mirrors = halo_.mirror_starts_[peer + 1] - halo_.mirror_starts_[peer];
    requests_[peer] = {Array<u64>::uninitialized(words_for(first, mirrors)), first};
  }
  plan_.outgoing.resize(messages_out);
  plan_.incoming.reserve(
      std::accumulate(told.begin(), told.end(), u64{0},
                      [](u64 sum, const RequestSize& size) { return sum + size.messages; }));
  Transfer transfer(comm);
  transfer.reserve(size_t{4} * comm.size());
  // This is the last failure check before the requests travel, so nothing is allocated after it.
  const u64 most = std::max<u64>(comm.max(std::max(bytes_in, bytes_out)), 1);
  plan_.rounds = static_cast<u32>(divide_up(
      most, std::clamp(most / usual_blocks, halo_.round_bytes_, halo_.most_round_bytes_)));

  std::span<PlannedMessage> unfilled(plan_.outgoing);
  for (int peer = 0; peer < comm.size(); ++peer) {
    transfer.receive(peer, kPlannedTag,
                     std::as_writable_bytes(unfilled.first(heard[peer].messages)));
    transfer.receive(peer, kPlannedTag, std::as_writable_bytes(std::span(requests_[peer].words)));
    unfilled = unfilled.subspan(heard[peer].messages);
    if (asked[peer].empty()) continue;
    spread_over_rounds(asked[peer], plan_.rounds);
    plan_.incoming.insert(plan_.incoming.end(), asked[peer].begin(), asked[peer].end());
    const u64 first = told[peer].first_ghost;
    const u64 ghosts = halo_.ghost_starts_[peer + 1] - halo_.ghost_starts_[peer];
    transfer.send(peer, kPlannedTag, std::as_bytes(std::span(asked[peer])));
    transfer.send(peer, kPlannedTag,
                  std::as_bytes(std::span(wanted.data() + first / 64, words_for(first, ghosts))));
  }
  transfer.wait();
  for (size_t peer = 0, at = 0; peer < heard.size(); ++peer) {
    for (u64 left = heard[peer].messages; left > 0; --left)
      plan_.outgoing[at++].peer = static_cast<int>(peer);
  }
  plan_.sort_by_round();
}

void RowPull::place_rows() {
  const Renumbering& number_of = numbering_.value();
  std::vector<std::pair<Vertex, Placement>> by_end;
  for (u32 block = 0, rows = 0; const PlannedMessage& message : plan_.incoming) {
    if (std::exchange(block, message.round) != message.round) rows = 0;
    by_end.push_back({number_of(message.end), {block, rows - number_of(message.begin)}});
    rows += number_of(message.end) - number_of(message.begin);
  }
  if (by_end.empty()) return;
  std::ranges::sort(by_end, {}, &std::pair<Vertex, Placement>::first);
  std::vector<Vertex> ends;
  for (const auto& [end, placement] : by_end) {
    ends.push_back(end);
    placements_.push_back(placement);
  }
  numbers_by_message_ = Partition(std::move(ends), 0);
}

void RowPull::find_blocks(std::span<Vertex> ghosts) const {
  numbering_.value().renumber(ghosts);
  for (Vertex& number : ghosts) number = placements_[numbers_by_message_.owner(number)].block;
}

void RowPull::find_rows(std::span<Vertex> ghosts) const {
  numbering_.value().renumber(ghosts);
  for (Vertex& number : ghosts) number += placements_[numbers_by_message_.owner(number)].shift;
}

void RowPull::run(Comm& comm, RowCodec& codec, FunctionRef<void(u32)> use) const {
  const auto pack = [&](const PlannedMessage& message, std::byte* room) {
    const Request& request = requests_[message.peer];
    const Local* const mirrors = &halo_.mirrors_[halo_.mirror_starts_[message.peer]];
    const u64 first_bit = request.first_ghost / 64 * 64, skipped = request.first_ghost % 64;
    std::vector<Local> vertices;
    vertices.reserve(std::min(message.end - message.begin, message.most_bytes));
    for_set_bits(request.words.data(), message.begin - first_bit, message.end - first_bit,
                 [&](u64 bit) { vertices.push_back(mirrors[bit - skipped]); });
    return codec.pack(vertices, room);
  };
  const auto unpack = [&](u32 block, std::span<const ArrivedMessage> arrived) {
    std::vector<RowRun> runs;
    const Renumbering& number_of = numbering_.value();
    for (u32 rows = 0; const auto [message, bytes] : arrived) {
      runs.push_back({rows, rows + number_of(message->end) - number_of(message->begin), bytes});
      rows = runs.back().end;
    }
    if (!runs.empty()) codec.unpack(comm.team(), runs);
    use(block);
  };
  run_message_plan(comm, plan_, pack, unpack);
}

}  // namespace shardscan
