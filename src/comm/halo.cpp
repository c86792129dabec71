#include "comm/halo.hpp"

#include <numeric>

#include "base/varint.hpp"
#include "comm/rounds.hpp"

namespace shardscan {
namespace {

VertexSet find_ghosts(const Comm& comm, const Partition& owners, std::span<const Vertex> targets) {
  if (comm.size() == 1) return {};
  constexpr size_t kGroup = 2048;
  VertexSet ghosts(owners.total());
  comm.team().for_ranges(targets.size(), 8 * kGroup, [&](size_t begin, size_t end, int) {
    std::array<Vertex, kGroup> found;
    for (; begin < end; begin += kGroup) {
      const size_t count = copy_outside(targets.subspan(begin, std::min(kGroup, end - begin)),
                                        owners.first(), owners.count(), found.data());
      ghosts.add_all(comm.team(), {found.data(), count});
    }
  });
  return ghosts;
}

}  // namespace

Halo::Halo(Comm& comm, const Partition& owners, std::span<const Vertex> targets)
    : owners_(owners),
      numbering_(comm.team(), find_ghosts(comm, owners, targets)),
      ghost_starts_(comm.size() + 1),
      mirror_starts_(comm.size() + 1) {
  std::vector<u64> counts(comm.size());
  for (int peer = 0; peer < comm.size(); ++peer) {
    ghost_starts_[peer + 1] = numbering_(owners.end_of(peer));
    counts[peer] = ghost_starts_[peer + 1] - ghost_starts_[peer];
  }
  const std::vector<u64> mirrored = comm.all_to_all(counts);
  std::partial_sum(mirrored.begin(), mirrored.end(), mirror_starts_.begin() + 1);

  // A message is also a task, so each thread gets several in a round.
  constexpr u64 kMostMessageBytes = 64 * kKiB;
  const u64 peers =
      comm.size() - std::min(std::ranges::count(counts, 0), std::ranges::count(mirrored, 0));
  const u64 usual = comm.buffers().round_bytes;
  std::array limits{
      usual, comm.buffers().most_round_bytes,
      std::min(kMostMessageBytes, usual / std::max(peers, u64{4} * comm.team().size()))};
  comm.min_each(limits);
  std::tie(round_bytes_, most_round_bytes_, message_bytes_) = std::tuple_cat(limits);
  most_entries_ = comm.max(std::max(ghost_starts_.back(), mirror_starts_.back()));
  if (any_ghosts()) learn_mirrors(comm);
}

// Each ghost is sent as its distance from the one before.
void Halo::learn_mirrors(Comm& comm) {
  mirrors_ = Array<Local>::uninitialized(mirror_starts_.back());
  const auto pack = [&](const PlannedMessage& message, std::byte* out) {
    Vertex last = owners_.begin_of(message.peer);
    numbering_.for_values_numbered(message.begin, message.end, [&](Vertex position) {
      out = write_varint(position - std::exchange(last, position), out);
    });
    return out;
  };
  const auto unpack = [&](u32, std::span<const ArrivedMessage> arrived) {
    comm.team().run(arrived.size(), [&](size_t index, int) {
      auto [message, in] = arrived[index];
      Vertex vertex = 0;
      for (Local& mirror : mirrors_.slice(message->begin, message->end))
        mirror = Local(vertex += read_varint(in));
      assert(vertex < own());
    });
  };
  run_message_plan(comm, plan(ghost_starts_, mirror_starts_, varint_bytes(owners_.total())), pack,
                   unpack);
}

MessagePlan Halo::plan(const Starts& sent, const Starts& received, size_t bytes) const {
  const auto bytes_of = [&](u64 entries) {
    return divide_up(entries, 64) * sizeof(u64) + entries * bytes;
  };
  const u64 length = std::max<u64>(message_bytes_ / (bytes + 1), 1);
  MessagePlan plan;
  plan.rounds = static_cast<u32>(divide_up(bytes_of(most_entries_), round_bytes_));
  const auto list = [&](const Starts& starts, std::vector<PlannedMessage>& messages) {
    for (int peer = 0; peer + size_t{1} < starts.size(); ++peer) {
      const size_t first = messages.size();
      for (u64 begin = starts[peer]; begin < starts[peer + 1]; begin += length) {
        const u64 end = std::min(begin + length, starts[peer + 1]);
        messages.push_back({peer, 0, begin, end, bytes_of(end - begin)});
      }
      spread_over_rounds(std::span(messages).subspan(first), plan.rounds);
    }
  };
  list(sent, plan.outgoing);
  list(received, plan.incoming);
  plan.sort_by_round();
  return plan;
}

}  // namespace shardscan
