#include "comm/rounds.hpp"

#include <array>

#include "comm/deferred_failure.hpp"
#include "comm/transfer.hpp"

namespace shardscan {
namespace {

constexpr size_t kRoundsInFlight = 4, kInboxes = 2;

/// At once a rank holds its blocks (2 parts of the buffer), its send buffers (4), its inboxes (3),
/// the places of their records (1.5), and what all of them run over by.
constexpr size_t kBufferParts = 12;

/// Larger rounds only fall out of the cache, once each peer's message is long enough for the wire.
u64 useful_round_bytes(const Comm& comm) {
  return std::max((comm.size() == 1 ? 256 : 512) * kKiB * comm.team().size(),
                  32 * kKiB * comm.size());
}

/// The header of a round, which every rank sends to every other in an MPI_Ialltoall.
struct RoundHeader {
  u64 message_bytes, answer_bytes;
  u32 has_more, has_failed;
};

/// A rank that fails flags that in its next header, and completes the rounds that are in flight.
class Pipeline {
 public:
  Pipeline(Comm& comm, const ExchangeSteps& steps)
      : comm_(comm),
        steps_(steps),
        buffers_(comm.buffers()),
        rounds_{Round(comm), Round(comm), Round(comm), Round(comm)},
        inboxes_{Inbox(comm), Inbox(comm)} {}

  /// The first round has been packed.
  void run() {
    size_t count = kUnknown;
    for (size_t now = 0; now < count + kRoundsInFlight - 1; ++now) {
      if (now > 0 && count == kUnknown) {
        pack(now);
        if (now > 1) expect(now - 1);
        if (is_last(now - 1)) count = now;
      }
      if (now < count) {
        send(now);
        if (now == 0) expect(0);
        const SendBuffer& own = send_buffer(now);
        serve(own.messages_to(comm_.rank()), own.answers_from(comm_.rank()));
      }
      if (now >= 2 && now - 2 < count) serve_peers(now - 2);
      if (now >= 3) take_answers(now - 3);
    }
    for (Inbox& inbox : inboxes_) inbox.answers.wait();
    failure_.finish(comm_);
  }

 private:
  static constexpr size_t kUnknown = ~size_t{0} / 2;

  struct Round {
    explicit Round(const Comm& comm) : told(comm.size()), heard(comm.size()), transfer(comm) {
      transfer.reserve(size_t{2} * comm.size());
    }
    std::vector<RoundHeader> told, heard;
    MPI_Request headers = MPI_REQUEST_NULL;
    /// Its messages out, and the answers in.
    Transfer transfer;
  };
  struct Inbox {
    explicit Inbox(const Comm& comm) : messages(comm), answers(comm) {
      messages.reserve(comm.size());
      answers.reserve(comm.size());
    }
    Transfer messages, answers;
    /// The senders for which receives are posted, counted from the rank after this one.
    int begin = 0, end = 0;
    std::span<std::byte> message_room, answer_room;
  };

  Round& round(size_t index) { return rounds_[index % kRoundsInFlight]; }
  SendBuffer& send_buffer(size_t index) { return buffers_.send_buffers[index % kRoundsInFlight]; }
  static int message_tag(size_t index) { return static_cast<int>(2 * (index % kRoundsInFlight)); }
  static int answer_tag(size_t index) { return message_tag(index) + 1; }
  [[nodiscard]] int peers() const { return comm_.size() - 1; }
  /// The order of peers is rotated by rank, which avoids incast.
  [[nodiscard]] int sender(int turn) const { return (comm_.rank() + 1 + turn) % comm_.size(); }

  void pack(size_t index) {
    failure_.attempt([&] { buffers_.packer.pack(steps_.fill, send_buffer(index)); });
    if (failure_.is_stopped()) send_buffer(index).clear();
  }

  void send(size_t index) {
    Round& out = round(index);
    const SendBuffer& packed = send_buffer(index);
    const u32 has_more = buffers_.packer.has_items() ? 1 : 0;
    for (int peer = 0; peer < comm_.size(); ++peer) {
      out.told[peer] = {packed.messages_to(peer).size(), packed.answers_from(peer).size(), has_more,
                        failure_.is_stopped() ? 1U : 0U};
    }
    // The ranks are in step for the first round, where the blocking call has the lower latency.
    check_mpi(index == 0
                  ? MPI_Alltoall(out.told.data(), sizeof(RoundHeader), MPI_BYTE, out.heard.data(),
                                 sizeof(RoundHeader), MPI_BYTE, comm_.handle())
                  : MPI_Ialltoall(out.told.data(), sizeof(RoundHeader), MPI_BYTE, out.heard.data(),
                                  sizeof(RoundHeader), MPI_BYTE, comm_.handle(), &out.headers),
              "an all-to-all");
    for (int turn = peers(); turn-- > 0;) {
      const int peer = sender(turn);
      out.transfer.receive(peer, answer_tag(index), packed.answers_from(peer));
      out.transfer.send(peer, message_tag(index), packed.messages_to(peer));
    }
    comm_.profile().count_round(0);
  }

  void expect(size_t index) {
    {
      const Profile::Waiting waiting(comm_.profile());
      check_mpi(MPI_Wait(&round(index).headers, MPI_STATUS_IGNORE), "MPI_Wait");
    }
    open_inbox(index, 0);
  }

  bool is_last(size_t index) {
    const std::vector<RoundHeader>& heard = round(index).heard;
    const bool any_failed = std::ranges::any_of(heard, &RoundHeader::has_failed);
    failure_.stop_if(any_failed);
    return any_failed || std::ranges::none_of(heard, &RoundHeader::has_more);
  }

  /// To as many of the senders from `begin` on as fit, and to at least one.
  void open_inbox(size_t index, int begin) {
    Inbox& inbox = inboxes_[index % kInboxes];
    const std::vector<RoundHeader>& heard = round(index).heard;
    size_t message_bytes = 0, answer_bytes = 0;
    for (inbox.begin = inbox.end = begin; inbox.end < peers(); ++inbox.end) {
      const RoundHeader& next = heard[sender(inbox.end)];
      const size_t total = message_bytes + answer_bytes + next.message_bytes + next.answer_bytes;
      if (message_bytes > 0 && next.message_bytes > 0 && total > buffers_.inbox_bytes) break;
      message_bytes += next.message_bytes;
      answer_bytes += next.answer_bytes;
    }
    inbox.answers.wait();
    const size_t before_answers = divide_up(message_bytes, kCacheLine) * kCacheLine;
    std::byte* room = nullptr;
    try {
      room = buffers_.inboxes[index % kInboxes].provide(before_answers + answer_bytes);
      inbox.message_room = {room, message_bytes};
      inbox.answer_room = {room + before_answers, answer_bytes};
    } catch (const Error&) {
      failure_.attempt([] { throw; });
    }
    for (size_t turn = begin, at = 0; std::cmp_less(turn, inbox.end); ++turn) {
      const int peer = sender(static_cast<int>(turn));
      const size_t bytes = heard[peer].message_bytes;
      if (room == nullptr) {
        if (bytes > 0) inbox.messages.refuse(peer, message_tag(index), bytes);
      } else {
        inbox.messages.receive(peer, message_tag(index), {room + at, bytes});
      }
      at += bytes;
    }
  }

  void serve(std::span<const std::byte> messages, std::span<std::byte> answers) {
    if (!messages.empty()) failure_.attempt([&] { steps_.serve(messages, answers); });
  }

  void serve_peers(size_t index) {
    for (Inbox& inbox = inboxes_[index % kInboxes];; open_inbox(index, inbox.end)) {
      inbox.messages.wait();
      serve(inbox.message_room, inbox.answer_room);
      for (size_t turn = inbox.begin, at = 0; std::cmp_less(turn, inbox.end); ++turn) {
        const int peer = sender(static_cast<int>(turn));
        const size_t bytes = round(index).heard[peer].answer_bytes;
        if (failure_.is_stopped()) {
          inbox.answers.withhold(peer, answer_tag(index), bytes);
        } else {
          inbox.answers.send(peer, answer_tag(index), inbox.answer_room.subspan(at, bytes));
        }
        at += bytes;
      }
      if (inbox.end == peers()) return;
    }
  }

  void take_answers(size_t index) {
    failure_.stop_if(!round(index).transfer.wait());
    const SendBuffer& asked = send_buffer(index);
    failure_.attempt([&] {
      steps_.take({asked.request_ids, asked.first_request_ids.back()}, asked.answers);
    });
  }

  Comm& comm_;
  const ExchangeSteps& steps_;
  ExchangeBuffers& buffers_;
  std::array<Round, kRoundsInFlight> rounds_;
  std::array<Inbox, kInboxes> inboxes_;
  DeferredFailure failure_;
};

void serve_alone(int rank, const SendBuffer& sent, const ExchangeSteps& steps) {
  if (sent.messages_to(rank).empty()) return;
  steps.serve(sent.messages_to(rank), sent.answers_from(rank));
  steps.take({sent.request_ids, sent.first_request_ids.back()}, sent.answers);
}

}  // namespace

ExchangeBuffers::ExchangeBuffers(const Comm& comm)
    : most_round_bytes(comm.buffer_bytes() / kBufferParts),
      round_bytes(std::min(most_round_bytes, useful_round_bytes(comm))),
      inbox_bytes(round_bytes + round_bytes / 2),
      packer(comm, round_bytes),
      record_places(inbox_bytes) {
  for (size_t at = 0; at < kRoundsInFlight; ++at)
    send_buffers.emplace_back(comm.size(), round_bytes);
  for (size_t at = 0; at < kInboxes; ++at) inboxes.emplace_back(inbox_bytes);
}

void ExchangeBuffers::shrink() {
  for (SendBuffer& round : send_buffers) round.buffer.shrink();
  for (RoundBuffer& inbox : inboxes) inbox.shrink();
}

void run_rounds(Comm& comm, size_t items, const ExchangeSteps& steps) {
  ExchangeBuffers& buffers = comm.buffers();
  SendBuffer& first = buffers.send_buffers[0];
  buffers.packer.start(items, steps.answer_bytes);
  // A lone rank needs no pipeline, and nor do ranks whose few messages are all to themselves.
  const auto leaves_rank = [&] {
    return first.starts.back() > first.messages_to(comm.rank()).size();
  };
  do {
    buffers.packer.pack(steps.fill, first);
    if (leaves_rank()) break;
    serve_alone(comm.rank(), first, steps);
    first.clear();
  } while (comm.size() == 1 && buffers.packer.has_items());
  // It allocates, and so is made before the failure check.
  Pipeline pipeline(comm, steps);
  if (comm.any(leaves_rank() || buffers.packer.has_items())) pipeline.run();
  buffers.shrink();
}

}  // namespace shardscan
