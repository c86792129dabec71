#include "comm/message_plan.hpp"

#include <cassert>

#include "comm/deferred_failure.hpp"
#include "comm/rounds.hpp"
#include "comm/transfer.hpp"

namespace shardscan {
namespace {

/// In each direction, double buffering keeps one round in use and one in flight.
constexpr size_t kRooms = 2;

std::span<const PlannedMessage> of_round(std::span<const PlannedMessage> messages, u32 round) {
  return {std::ranges::lower_bound(messages, round, {}, &PlannedMessage::round),
          std::ranges::upper_bound(messages, round, {}, &PlannedMessage::round)};
}

size_t room_for(const PlannedMessage& message) {
  return divide_up(message.most_bytes + kReadSlack, kCacheLine) * kCacheLine;
}

size_t most_in_a_round(std::span<const PlannedMessage> messages,
                       size_t (*size_of)(const PlannedMessage&)) {
  size_t most = 0;
  for (size_t at = 0, sum = 0; at < messages.size(); ++at) {
    if (at > 0 && messages[at].round != messages[at - 1].round) sum = 0;
    most = std::max(most, sum += size_of(messages[at]));
  }
  return most;
}

/// An empty message stops its receiver in turn, and all ranks meet in the next failure check.
/// Outside `attempt`, only the constructor allocates.
class PlannedRounds {
 public:
  using Pack = FunctionRef<std::byte*(const PlannedMessage&, std::byte*)>;
  using Use = FunctionRef<void(u32, std::span<const ArrivedMessage>)>;

  PlannedRounds(Comm& comm, const MessagePlan& plan, Pack pack, Use use)
      : comm_(comm),
        plan_(plan),
        pack_(pack),
        use_(use),
        sends_{Transfer(comm), Transfer(comm)},
        receives_{Transfer(comm), Transfer(comm)} {
    ExchangeBuffers& buffers = comm.buffers();
    const auto one = [](const PlannedMessage&) { return size_t{1}; };
    const size_t most_sent = most_in_a_round(plan.outgoing, one);
    const size_t most_received = most_in_a_round(plan.incoming, one);
    for (size_t at = 0; at < std::min<size_t>(kRooms, plan.rounds); ++at) {
      send_rooms_[at] =
          buffers.send_buffers[at].buffer.provide_just(most_in_a_round(plan.outgoing, room_for));
      receive_rooms_[at] =
          buffers.inboxes[at].provide_just(most_in_a_round(plan.incoming, room_for));
      sends_[at].reserve(most_sent);
      receives_[at].reserve(most_received);
      arrived_[at].reserve(most_received);
    }
    packed_.reserve(most_sent);
  }

  void run() {
    comm_.agree();
    for (u32 round = 0; round <= plan_.rounds; ++round) {
      if (round < plan_.rounds) {
        post_receives(round);
        send(round);
      }
      if (round == 0) continue;
      failure_.stop_if(!receives_[(round - 1) % kRooms].wait());
      failure_.attempt([&] { use_(round - 1, arrived_[(round - 1) % kRooms]); });
    }
    for (Transfer& transfer : sends_) transfer.wait();
    comm_.buffers().shrink();
    failure_.finish(comm_);
  }

 private:
  void post_receives(u32 round) {
    const size_t slot = round % kRooms;
    std::byte* room = receive_rooms_[slot];
    arrived_[slot].clear();
    for (const PlannedMessage& message : of_round(plan_.incoming, round)) {
      receives_[slot].receive_within(message.peer, kPlannedTag, {room, message.most_bytes}, 1);
      arrived_[slot].push_back({&message, std::exchange(room, room + room_for(message))});
    }
  }

  void send(u32 round) {
    const std::span<const PlannedMessage> messages = of_round(plan_.outgoing, round);
    Transfer& transfer = sends_[round % kRooms];
    transfer.wait();
    packed_.clear();
    std::byte* room = send_rooms_[round % kRooms];
    for (const PlannedMessage& message : messages)
      packed_.emplace_back(std::exchange(room, room + room_for(message)), 0);
    failure_.attempt([&] {
      comm_.team().run(messages.size(), [&](size_t at, int) {
        packed_[at] = {packed_[at].data(), pack_(messages[at], packed_[at].data())};
        assert(!packed_[at].empty() && packed_[at].size() <= messages[at].most_bytes);
      });
    });
    for (size_t at = 0; at < messages.size(); ++at)
      transfer.send_within(messages[at].peer, kPlannedTag, packed_[at], messages[at].most_bytes);
    comm_.profile().count_round(0);
  }

  Comm& comm_;
  const MessagePlan& plan_;
  Pack pack_;
  Use use_;
  std::array<Transfer, kRooms> sends_;
  std::array<Transfer, kRooms> receives_;
  std::array<std::byte*, kRooms> send_rooms_{};
  std::array<std::byte*, kRooms> receive_rooms_{};
  std::array<std::vector<ArrivedMessage>, kRooms> arrived_;
  std::vector<std::span<std::byte>> packed_;
  DeferredFailure failure_;
};

}  // namespace

void spread_over_rounds(std::span<PlannedMessage> messages, u32 rounds) {
  u64 total = 0, before = 0;
  for (const PlannedMessage& message : messages) total += message.most_bytes;
  for (PlannedMessage& message : messages) {
    message.round = static_cast<u32>(even_split(rounds, before, total));
    before += message.most_bytes;
  }
}

void MessagePlan::sort_by_round() {
  for (std::vector<PlannedMessage>* messages : {&outgoing, &incoming})
    std::ranges::stable_sort(*messages, {}, &PlannedMessage::round);
}

void run_message_plan(Comm& comm, const MessagePlan& plan, PlannedRounds::Pack pack,
                      PlannedRounds::Use use) {
  PlannedRounds(comm, plan, pack, use).run();
}

}  // namespace shardscan
