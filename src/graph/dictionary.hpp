#pragma once

#include <span>
#include <string_view>

#include "base/prefetch.hpp"
#include "comm/exchange.hpp"
#include "graph/names.hpp"

namespace shardscan {

/// One rank's part of the map from names to provisional ids. A name belongs to the rank that its
/// hash picks, and gets the next id of that rank's range when it is first seen.
class Dictionary {
 public:
  explicit Dictionary(const Comm& comm);

  [[nodiscard]] int owner(u64 number) const {
    return static_cast<int>(scale_to(mix(number), ranks_));
  }
  [[nodiscard]] int owner(std::string_view text) const;
  /// The ranks' ranges of ids, each of which fills from its beginning.
  [[nodiscard]] const Partition& id_ranges() const { return ranges_; }
  [[nodiscard]] size_t size() const { return values_.size(); }

  // For names that this rank owns: the id of each, added if new.
  void intern(std::span<const u64> numbers, std::span<Vertex> ids);
  void intern(const Records& texts, std::span<Vertex> ids);

  /// Gives the vertex another name in the result of `sort`. It is still found by the old one.
  void rename(Vertex id, std::string_view label);

  struct Ordered {
    Names names;
    /// By id, less the first of the range.
    Array<Vertex> ordinals;
  };
  /// Puts all ranks' names in vertex order. Fails if a rename made two names equal.
  Ordered sort(Comm& comm) &&;

 private:
  /// Open addressing by 64-bit hash. Lookups may run side by side, but not beside an insertion.
  class Table {
   public:
    template <class Matches>
    [[nodiscard]] Vertex find(u64 hash, const Matches& matches) const;
    void insert(u64 hash, Vertex index);
    void prefetch(u64 hash) const { shardscan::prefetch(&slots_[hash & (slots_.size() - 1)]); }

   private:
    struct __attribute__((packed, aligned(4))) Slot {
      u64 hash;
      Vertex index_plus_one;
    };
    Array<Slot> slots_{1024};
    size_t used_ = 0;
  };

  // These give kNoVertex for an unknown name.
  [[nodiscard]] Vertex find(u64 number) const;
  [[nodiscard]] Vertex find(std::string_view text) const;
  Vertex insert(u64 number);
  Vertex insert(std::string_view text);
  Vertex next_index(u64 value, bool is_text);
  template <class NameAt>
  void insert_missing(std::span<Vertex> ids, const NameAt& name_at);
  [[nodiscard]] std::string name_of(size_t index) const;

  const Team& team_;
  u64 ranks_;
  Partition ranges_;
  /// By number, for the small ones that most graphs use: one more than its index, or 0. It is a
  /// fraction of a hash table's size, and only the pages in use take memory.
  Array<Vertex> by_small_number_;
  Table number_table_, text_table_;
  /// By index: the number itself, or its place in `texts_`.
  Array<u64> values_;
  Array<bool> is_text_;
  Strings texts_;
  /// By index: one more than the place in `texts_` of the vertex's label, or 0.
  Array<u64> labels_;
};

}  // namespace shardscan
