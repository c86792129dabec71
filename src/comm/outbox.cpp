#include "comm/outbox.hpp"

#include "base/atomic.hpp"

namespace shardscan {

void Outbox::open_block(size_t queue_index, size_t least_bytes) {
  close_block(queue_index);
  const size_t bytes =
      divide_up(std::max(least_bytes, supply_->block_bytes), kCacheLine) * kCacheLine;
  const size_t start = fetch_add(supply_->store_used, bytes);
  std::byte* block = start + bytes <= supply_->store.size() ? &supply_->store[start]
                                                            : overflow_.emplace_back(bytes).data();
  queues_[queue_index] = {block, block, block + bytes};
}

void Outbox::close_block(size_t queue_index) {
  const Queue queue = std::exchange(queues_[queue_index], {});
  if (queue.next == queue.begin) return;
  blocks_.push_back(
      {{queue.begin, queue.next}, static_cast<u32>(queue_index), queue.records, queue.answers});
}

bool Outbox::claim_items() {
  Supply& supply = *supply_;
  if (claims_left_ == 0 || load(supply.items_claimed) >= supply.items) return false;
  --claims_left_;
  claim_.next = std::min(supply.items, fetch_add(supply.items_claimed, supply.items_per_claim));
  claim_.end = std::min(supply.items, claim_.next + supply.items_per_claim);
  return claim_.next < claim_.end;
}

void send_text(Outbox& out, int rank, u64 number, std::string_view text, u32 answers) {
  const std::span<u32> words = out.record(rank, 3 + divide_up(text.size(), sizeof(u32)), answers);
  words[0] = high_half(number);
  words[1] = low_half(number);
  words[2] = static_cast<u32>(text.size());
  std::copy(text.begin(), text.end(), reinterpret_cast<char*>(words.data() + 3));
}

}  // namespace shardscan
