#include "similarity/list_bitmap.hpp"

#include <bit>

#include "base/loops.hpp"

namespace shardscan {

ListBitmap::ListBitmap(u64 universe, size_t most_bytes)
    : word_count_(
          std::min(std::bit_ceil(std::max<u64>(universe, 64)), std::bit_floor(8 * most_bytes)) /
          32),
      mask_(universe <= 32 * word_count_ ? ~u32{0} : static_cast<u32>(32 * word_count_ - 1)) {}

void ListBitmap::assign(Position owner, List list) {
  if (words_.empty()) words_ = Array<u32>(word_count_);
  u32* const words = words_.data();
  const auto place_of = [mask = mask_](Vertex member) { return member & mask; };
  if (is_dense_) std::fill_n(words, word_count_, 0);
  scatter_repeatable(List(members_), place_of, [words](u32 place) { words[place / 32] = 0; });
  scatter_repeatable(list, place_of,
                     [words](u32 place) { words[place / 32] |= u32{1} << place % 32; });
  is_dense_ = list.size() > word_count_ / 8;
  members_.resize(is_dense_ ? 0 : list.size());
  std::copy_n(list.data(), members_.size(), members_.data());
  owner_ = owner;
}

}  // namespace shardscan
