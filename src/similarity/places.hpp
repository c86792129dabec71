#pragma once

#include <bit>

#include "base/array.hpp"
#include "base/indices.hpp"
#include "base/sort.hpp"
#include "similarity/batch_kernels.hpp"

namespace shardscan {

/// A hash table from the members of one list to their places in it.
///
/// A member's slot is its bits within `mask`. An entry holds its other bits, then a flag that some
/// member was displaced from here, and then the complement of its place. So a kernel settles almost
/// every look-up with one load. A displaced member is not in the table, and is searched for in the
/// list.
struct PlaceTable {
  static constexpr u32 kAbsent = ~u32{0};
  /// The caller must have prefetched so many members of a list.
  static constexpr size_t kFetchedMembers = 64;

  List list;
  const u32* slots = nullptr;
  u32 mask = 0;

  [[nodiscard]] u32 displaces() const { return mask / 2 + 1; }

  [[nodiscard]] u32 place_of(Vertex member) const {
    const u32 entry = slots[member & mask], place = (entry ^ (member | mask)) & ~displaces();
    if (place < list.size()) return place;
    if ((entry & displaces()) == 0) return kAbsent;
    const size_t found = lower_bound_index(list, member);
    return found < list.size() && list[found] == member ? found : kAbsent;
  }
};

/// One thread's PlaceTable.
class Places {
 public:
  /// The table of `owner`'s list, which is made unless it is that of the last call.
  const PlaceTable& table_of(Position owner, List list) {
    if (std::exchange(owner_, owner) == owner) return table_;
    for (const Vertex member : members_) slots_[member & table_.mask] = 0;
    members_.clear();
    members_.append(list);
    // Sparse enough that few members meet, and small enough to stay in the cache.
    const size_t size =
        std::bit_ceil(std::max(std::clamp<size_t>(64 * list.size(), 2048, 8192), 16 * list.size()));
    if (slots_.size() < size) slots_.resize(size);
    u32* const slots = slots_.data();
    const PlaceTable table{members_, slots, static_cast<u32>(size - 1)};
    for (u32 place = 0; place < list.size(); ++place) {
      u32& entry = slots[list[place] & table.mask];
      entry = entry != 0 ? entry | table.displaces()
                         : (list[place] | table.mask) ^ table.displaces() ^ place;
    }
    return table_ = table;
  }

 private:
  Position owner_{kNoVertex};
  /// The list itself may be gone by the next call.
  Array<Vertex> members_;
  Array<u32> slots_;
  PlaceTable table_;
};

}  // namespace shardscan
