#pragma once

#include <span>
#include <string_view>

#include "base/prefetch.hpp"
#include "graph/names.hpp"

namespace shardscan {

/// One rank's part of the map from names to provisional ids. A name belongs to the rank that its
/// hash picks, and gets the next id of that rank's range when it is first seen.
class Dictionary {
 public:
  explicit Dictionary(const Comm& comm);

  /// A name as it is looked up: a plain decimal by its value, and any other by its hash and text.
  struct Key {
    u64 value;
    std::string_view text;
  };
  /// The text must lie in an Array.
  static Key key_of(std::string_view text);

  /// Of the name with this Key::value.
  [[nodiscard]] int owner(u64 value) const {
    return static_cast<int>(scale_to(mix(value), ranks_));
  }
  /// The ranks' ranges of ids, each of which fills from its beginning.
  [[nodiscard]] const Partition& id_ranges() const { return ranges_; }
  [[nodiscard]] size_t size() const { return size_; }

  /// For names that this rank owns: the id of each key_at(index), added if new.
  void intern(std::span<Vertex> ids, FunctionRef<Key(size_t)> key_at);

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
  /// Open addressing. Lookups may run side by side, but not beside an insertion.
  class Table {
   public:
    /// The value under `key` for which matches(value) holds, or kNoVertex.
    template <class Matches>
    [[nodiscard]] Vertex find(u64 key, const Matches& matches) const;
    void insert(u64 key, Vertex value);
    void prefetch(u64 key) const { shardscan::prefetch(&slots_[mix(key) & (slots_.size() - 1)]); }
    /// Calls visit(key, value) for each entry.
    template <class Visit>
    void for_each(const Visit& visit) const;

   private:
    struct __attribute__((packed, aligned(4))) Slot {
      u64 key;
      Vertex value_plus_one;
    };
    Array<Slot> slots_{16};
    size_t used_ = 0;
  };

  /// What stands before a text's bytes, which are padded to a whole number of these.
  struct TextHeader {
    Vertex index;
    u32 length;

    [[nodiscard]] std::string_view text() const {
      return {reinterpret_cast<const char*>(this + 1), length};
    }
    [[nodiscard]] size_t extent() const { return 1 + divide_up(length, sizeof(TextHeader)); }
  };

  /// The names with some of the hashes. One thread at a time adds to a section.
  struct alignas(kCacheLine) Section {
    /// From a number to its index, and from a text's hash to its place in `texts`.
    Table numbers, places;
    Array<TextHeader> texts = Array<TextHeader>::uninitialized();
  };

  [[nodiscard]] size_t section_of(u64 key) const { return mix(key) >> 24 & (sections_.size() - 1); }
  /// The name's index, or kNoVertex.
  [[nodiscard]] Vertex find(Key key) const;
  /// The same for each, in steps, so that their cache misses overlap.
  void find_all(std::span<const Key> keys, Vertex* indices) const;
  Vertex insert(Key key);
  /// By index.
  [[nodiscard]] Array<Key> keys() const;

  const Team& team_;
  u64 ranks_;
  Partition ranges_;
  std::vector<Section> sections_;
  size_t size_ = 0;
  Strings labels_;
  /// By index: one more than the place in `labels_` of the vertex's label, or 0.
  Array<u64> label_places_;
};

}  // namespace shardscan
