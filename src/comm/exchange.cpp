#include "comm/exchange.hpp"

#include "base/atomic.hpp"

namespace shardscan {
namespace {

/// What one thread may write to one peer in a round, as messages and again as tickets.
size_t lane_bytes_for(const Comm& comm) {
  // At once a rank holds its lanes (2 parts), two rounds out, in and their tickets (6), and the
  // answers out and in (2).
  constexpr size_t kParts = 10;
  const size_t ranks = comm.size();
  const size_t threads = comm.team().size();
  // Larger rounds only fall out of the cache, once each peer's message is long enough for the wire.
  // A lone rank waits for no other, so its rounds can be shorter still.
  const size_t useful = std::max((ranks == 1 ? 256 * kKiB : kMiB) * threads, 256 * kKiB * ranks);
  return std::max<size_t>(1, std::min(comm.buffer_bytes() / kParts, useful) / (ranks * threads));
}

}  // namespace

Outbox::Outbox(const Comm& comm) : lanes_(comm.size()), lane_bytes_(lane_bytes_for(comm)) {}

bool Outbox::claim_items() {
  if (load(*unclaimed_) >= items_) return false;
  next_ = std::min(items_, fetch_add(*unclaimed_, items_per_claim_));
  end_ = std::min(items_, next_ + items_per_claim_);
  return next_ < end_;
}

ExchangeBuffers::ExchangeBuffers(const Comm& comm)
    : outboxes(comm.team(), comm),
      rounds{Round(comm.size()), Round(comm.size())},
      answers_out(comm.size()),
      answers_in(comm.size()) {}

class RoundRunner {
 public:
  RoundRunner(Comm& comm, size_t items)
      : comm_(comm), outboxes_(comm.buffers().outboxes), items_(items) {
    int thread = 0;
    outboxes_.for_each([&](Outbox& out) {
      out.thread_ = thread++;
      out.next_ = out.end_ = 0;
      out.items_ = items;
      out.items_per_claim_ = std::clamp<size_t>(items / (64 * comm.team().size()), 1, 1024);
      out.unclaimed_ = &unclaimed_;
    });
  }

  void run(FunctionRef<void(Outbox&)> fill, FunctionRef<void(const Round&)> deliver) {
    std::array<Round, 2>& rounds = comm_.buffers().rounds;
    const Round* arrived = nullptr;
    for (bool more = comm_.any(items_ > 0); more;) {
      Round& round = rounds[arrived == rounds.data() ? 1 : 0];
      const bool items_left = write(fill);
      const u64 own_bytes = plan(round);
      more = comm_.any(items_left);
      expect_parcels(comm_, round.outgoing, own_bytes, round.incoming);
      pack_lanes(round);
      Transfer transfer(comm_, round.outgoing, round.incoming);
      if (arrived != nullptr) deliver(*arrived);
      transfer.wait();
      arrived = &round;
    }
    if (arrived != nullptr) deliver(*arrived);
  }

 private:
  /// Fills the outboxes, and tells whether items are left.
  bool write(FunctionRef<void(Outbox&)> fill) {
    comm_.team().run(comm_.team().size(), [&](size_t index, int) {
      Outbox& out = outboxes_[static_cast<int>(index)];
      for (Outbox::Lane& lane : out.lanes_) {
        lane.bytes.clear();
        lane.tickets.clear();
      }
      out.full_ = false;
      fill(out);
    });
    bool left = unclaimed_ < items_;
    outboxes_.for_each([&](const Outbox& out) { left |= out.next_ < out.end_; });
    return left;
  }

  /// Sizes the round's outgoing side, and returns the bytes that stay on this rank.
  u64 plan(Round& round) {
    u64 own_bytes = 0;
    for (int peer = 0; peer < comm_.size(); ++peer) {
      u64 bytes = 0, tickets = 0;
      outboxes_.for_each([&](const Outbox& out) {
        bytes += out.lanes_[peer].bytes.size();
        tickets += out.lanes_[peer].tickets.size();
      });
      if (peer == comm_.rank()) own_bytes = std::exchange(bytes, 0);
      round.outgoing.starts[peer + 1] = round.outgoing.starts[peer] + bytes;
      round.ticket_starts[peer + 1] = round.ticket_starts[peer] + tickets;
    }
    round.outgoing.bytes.resize(round.outgoing.starts.back());
    round.tickets.resize(round.ticket_starts.back());
    return own_bytes;
  }

  void pack_lanes(Round& round) {
    // With fewer ranks than threads, each rank's lanes are shared out too.
    const size_t ranks = comm_.size(), threads = comm_.team().size();
    const size_t parts = divide_up(threads, ranks);
    comm_.team().run(ranks * parts, [&](size_t task, int) {
      const size_t peer = task / parts;
      Parcels& side = static_cast<int>(peer) == comm_.rank() ? round.incoming : round.outgoing;
      std::byte* bytes = side.bytes.data() + side.starts[peer];
      u64* tickets = round.tickets.data() + round.ticket_starts[peer];
      for (size_t thread = 0; thread < threads; ++thread) {
        const Outbox::Lane& lane = outboxes_[static_cast<int>(thread)].lanes_[peer];
        if (thread % parts == task % parts) {
          std::copy(lane.bytes.begin(), lane.bytes.end(), bytes);
          std::copy(lane.tickets.begin(), lane.tickets.end(), tickets);
        }
        bytes += lane.bytes.size();
        tickets += lane.tickets.size();
      }
    });
  }

  Comm& comm_;
  PerThread<Outbox>& outboxes_;
  size_t items_;
  size_t unclaimed_ = 0;
};

void send_text(Outbox& out, int rank, u64 number, std::string_view text, u32 answers) {
  const std::span<u32> words = out.record(rank, 3 + divide_up(text.size(), sizeof(u32)), answers);
  words[0] = high_half(number);
  words[1] = low_half(number);
  words[2] = static_cast<u32>(text.size());
  std::copy(text.begin(), text.end(), reinterpret_cast<char*>(words.data() + 3));
}

Records::Records(Comm& comm, const Round& round, size_t answer_bytes)
    : words_(round.messages<u32>().data()) {
  ExchangeBuffers& buffers = comm.buffers();
  buffers.records.clear();
  u64 word = 0, answers = 0;
  for (int peer = 0; peer < comm.size(); ++peer) {
    while (word * sizeof(u32) < round.incoming.starts[peer + 1]) {
      buffers.records.push_back({word, answers});
      answers += words_[word + 2];
      word += Outbox::kHeaderWords + pack(words_[word + 1], words_[word]);
    }
    buffers.answers_out.starts[peer + 1] = answers * answer_bytes;
  }
  buffers.answers_out.bytes.resize(answers * answer_bytes);
  places_ = buffers.records;
}

namespace detail {

void run_rounds(Comm& comm, size_t items, FunctionRef<void(Outbox&)> fill,
                FunctionRef<void(const Round&)> deliver) {
  RoundRunner(comm, items).run(fill, deliver);
}

const std::byte* return_answers(Comm& comm, const Round& round, size_t answer_bytes) {
  const Parcels& out = comm.buffers().answers_out;
  if (comm.size() == 1) return out.bytes.data();
  Parcels& in = comm.buffers().answers_in;
  for (int rank = 0; rank <= comm.size(); ++rank) {
    in.starts[rank] = round.ticket_starts[rank] * answer_bytes;
  }
  in.bytes.resize(in.starts.back());
  Transfer transfer(comm, out, in);
  std::copy_n(out.bytes.data() + out.starts[comm.rank()], out.bytes_of(comm.rank()),
              in.bytes.data() + in.starts[comm.rank()]);
  transfer.wait();
  return in.bytes.data();
}

}  // namespace detail
}  // namespace shardscan
