#include "comm/packer.hpp"

#include "base/atomic.hpp"

namespace shardscan {

std::byte* RoundBuffer::provide(size_t bytes) {
  if (bytes <= bytes_.size()) return bytes_.data();
  // Most exchanges of a small graph are far below the usual size.
  return provide_just(std::max(bytes, std::min(4 * bytes, usual_bytes_ + usual_bytes_ / 8)));
}

std::byte* RoundBuffer::provide_just(size_t bytes) {
  if (bytes > bytes_.size()) {
    bytes_ = {};
    bytes_ = Array<std::byte>::uninitialized(bytes);
  }
  return bytes_.data();
}

void RoundBuffer::shrink() {
  if (bytes_.size() > usual_bytes_ + usual_bytes_ / 2) bytes_ = {};
}

Packer::Packer(const Comm& comm, size_t round_bytes)
    : team_(comm.team()), ranks_(comm.size()), round_bytes_(round_bytes), outboxes_(team_, comm) {
  // Queues end in a partly filled block, and all those together stay within half a round.
  supply_.block_bytes = std::min(round_bytes / (4 * ranks_ * team_.size()), 8 * kKiB);
  int thread = 0;
  outboxes_.for_each([&](Outbox& out) {
    out.supply_ = &supply_;
    out.thread_ = thread++;
  });
}

void Packer::start(size_t items, size_t answer_bytes) {
  constexpr size_t kLeastShare = 16 * kKiB;
  const size_t threads = team_.size();
  const size_t writers =
      threads == 1 ? 1 : std::clamp(round_bytes_ / kLeastShare, threads, 4 * threads);
  claims_.assign(std::min(items, writers), {});
  supply_.items = items;
  supply_.items_claimed = 0;
  supply_.items_per_claim = std::clamp<size_t>(items / (16 * writers), 1, 1024);
  answer_bytes_ = answer_bytes;
}

bool Packer::has_items() const {
  return supply_.items_claimed < supply_.items ||
         std::ranges::any_of(claims_, [](const auto& claim) { return claim.next < claim.end; });
}

void Packer::pack(FunctionRef<void(Outbox&)> fill, SendBuffer& sent) {
  sent.clear();
  if (!has_items()) return;
  if (supply_.store.empty()) supply_.store = Array<std::byte>::uninitialized(2 * round_bytes_);
  supply_.store_used = 0;
  outboxes_.for_each([&](Outbox& out) {
    out.answer_bytes_ = answer_bytes_;
    // Only after a failure is there anything to clear.
    if (!out.blocks_.empty() || out.room_ != 0) std::ranges::fill(out.queues_, Outbox::Queue{});
    out.blocks_.clear();
  });
  write(fill);
  gather(sent);
}

// Each writer stops at its share of the bytes or of the items, whichever comes first.
void Packer::write(FunctionRef<void(Outbox&)> fill) {
  for (size_t written = 0; 4 * written < 3 * round_bytes_ && has_items();) {
    const size_t unclaimed = supply_.items - std::min(supply_.items, supply_.items_claimed);
    if (unclaimed == 0)
      std::erase_if(claims_, [](const auto& claim) { return claim.next == claim.end; });
    const auto share = static_cast<std::int64_t>(divide_up(round_bytes_ - written, claims_.size()));
    const size_t claims = divide_up(unclaimed, supply_.items_per_claim * claims_.size());
    team_.run(claims_.size(), [&](size_t writer, int thread) {
      Outbox& out = outboxes_[thread];
      out.room_ = share;
      out.claims_left_ = claims;
      out.claim_ = claims_[writer];
      fill(out);
      claims_[writer] = out.claim_;
      fetch_add(written, share - out.room_);
    });
  }
}

void Packer::gather(SendBuffer& sent) {
  struct Copy {
    const Outbox::Block* block;
    u64 offset;
  };
  std::vector<Copy> copies;
  std::vector<u64> lengths(2 * ranks_);
  outboxes_.for_each([&](Outbox& out) {
    for (size_t queue = 0; queue < out.queues_.size(); ++queue) {
      if (out.queues_[queue].begin != nullptr) out.close_block(queue);
    }
    for (const Outbox::Block& block : out.blocks_) {
      copies.push_back({&block, lengths[block.queue]});
      lengths[block.queue] += block.bytes.size() + (block.records > 0 ? sizeof(BlockHeader) : 0);
    }
  });
  for (size_t rank = 0; rank < ranks_; ++rank) {
    sent.starts[rank + 1] = sent.starts[rank] + lengths[rank];
    sent.first_request_ids[rank + 1] =
        sent.first_request_ids[rank] + lengths[ranks_ + rank] / sizeof(u64);
  }
  const auto padded = [](u64 bytes) { return divide_up(bytes, kCacheLine) * kCacheLine; };
  const u64 request_ids = sent.first_request_ids.back(), message_bytes = padded(sent.starts.back());
  const u64 before_answers = message_bytes + padded(request_ids * sizeof(u64));
  sent.messages = sent.buffer.provide(before_answers + request_ids * answer_bytes_);
  sent.request_ids = reinterpret_cast<u64*>(sent.messages + message_bytes);
  sent.answers = sent.messages + before_answers;
  sent.answer_bytes = answer_bytes_;

  constexpr size_t kTaskBytes = 32 * kKiB;
  const size_t grain = divide_up(copies.size() + 1, before_answers / kTaskBytes + 1);
  team_.for_ranges(copies.size(), grain, [&](size_t begin, size_t end, int) {
    for (const auto& [block, offset] : std::span(copies).subspan(begin, end - begin)) {
      std::byte* to =
          sent.messages + offset +
          (block->queue < ranks_
               ? sent.starts[block->queue]
               : message_bytes + sent.first_request_ids[block->queue - ranks_] * sizeof(u64));
      if (block->records > 0) {
        const BlockHeader header{block->bytes.size(), block->records, block->answers};
        std::memcpy(std::exchange(to, to + sizeof(header)), &header, sizeof(header));
      }
      std::ranges::copy(block->bytes, to);
    }
  });
  outboxes_.for_each([](Outbox& out) {
    out.blocks_.clear();
    out.overflow_.clear();
    out.room_ = 0;
  });
}

}  // namespace shardscan
