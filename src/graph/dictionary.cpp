#include "graph/dictionary.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "comm/sample_sort.hpp"

namespace shardscan {
namespace {

u64 hash_of(std::string_view text) { return mix(std::hash<std::string_view>{}(text)); }

}  // namespace

template <class Matches>
Vertex Dictionary::Table::find(u64 hash, const Matches& matches) const {
  const size_t mask = slots_.size() - 1;
  for (size_t at = hash & mask;; at = (at + 1) & mask) {
    const Slot& slot = slots_[at];
    if (slot.index_plus_one == 0) return kNoVertex;
    if (slot.hash == hash && matches(slot.index_plus_one - 1)) return slot.index_plus_one - 1;
  }
}

void Dictionary::Table::insert(u64 hash, Vertex index) {
  const auto place = [this](const Slot& slot) {
    const size_t mask = slots_.size() - 1;
    size_t at = slot.hash & mask;
    while (slots_[at].index_plus_one != 0) at = (at + 1) & mask;
    slots_[at] = slot;
  };
  if (2 * ++used_ > slots_.size()) {
    const Array<Slot> old = std::exchange(slots_, Array<Slot>(2 * slots_.size()));
    for (const Slot& slot : old) {
      if (slot.index_plus_one != 0) place(slot);
    }
  }
  place({hash, index + 1});
}

Dictionary::Dictionary(const Comm& comm)
    : team_(comm.team()),
      ranks_(comm.size()),
      ranges_(Partition::even(comm, kMaxVertices)),
      by_small_number_(std::min(comm.buffer_bytes(), kGiB) / (2 * sizeof(Vertex))) {}

int Dictionary::owner(std::string_view text) const {
  const auto number = parse_plain_decimal(text);
  return number ? owner(*number) : static_cast<int>(scale_to(hash_of(text), ranks_));
}

Vertex Dictionary::find(u64 number) const {
  if (number < by_small_number_.size()) return by_small_number_[number] - 1;
  return number_table_.find(mix(number), [](Vertex) { return true; });  // mix is one-to-one.
}

Vertex Dictionary::find(std::string_view text) const {
  if (const auto number = parse_plain_decimal(text)) return find(*number);
  return text_table_.find(hash_of(text),
                          [&](Vertex index) { return texts_[values_[index]] == text; });
}

Vertex Dictionary::next_index(u64 value, bool is_text) {
  if (size() == ranges_.count()) {
    fail("the graph has too many vertices: the limit is {}", describe_count(kMaxVertices));
  }
  values_.push_back(value);
  is_text_.push_back(is_text);
  return static_cast<Vertex>(size() - 1);
}

Vertex Dictionary::insert(u64 number) {
  const Vertex index = next_index(number, false);
  if (number < by_small_number_.size()) {
    by_small_number_[number] = index + 1;
  } else {
    number_table_.insert(mix(number), index);
  }
  return index;
}

Vertex Dictionary::insert(std::string_view text) {
  if (const auto number = parse_plain_decimal(text)) return insert(*number);
  const Vertex index = next_index(texts_.size(), true);
  texts_.push_back(text);
  text_table_.insert(hash_of(text), index);
  return index;
}

// Lookups number as the edges and run on all threads; insertions number only as the vertices.
template <class NameAt>
void Dictionary::insert_missing(std::span<Vertex> ids, const NameAt& name_at) {
  for (const u32 at : team_.select(ids.size(), [&](size_t i) { return ids[i] == kNoVertex; })) {
    const Vertex index = find(name_at(at));
    ids[at] = index != kNoVertex ? index : insert(name_at(at));
  }
  if (ranges_.first() > 0) team_.for_each(ids.size(), [&](size_t i) { ids[i] += ranges_.first(); });
}

void Dictionary::intern(std::span<const u64> numbers, std::span<Vertex> ids) {
  constexpr size_t kAhead = 16;
  team_.for_each(ids.size(), [&](size_t at) {
    const u64 later = numbers[std::min(at + kAhead, ids.size() - 1)];
    if (later >= by_small_number_.size()) number_table_.prefetch(mix(later));
    ids[at] = find(numbers[at]);
  });
  insert_missing(ids, [&](size_t at) { return numbers[at]; });
}

void Dictionary::intern(const Records& texts, std::span<Vertex> ids) {
  team_.for_each(ids.size(), [&](size_t at) { ids[at] = find(text_in(texts[at])); });
  insert_missing(ids, [&](size_t at) { return text_in(texts[at]); });
}

void Dictionary::rename(Vertex id, std::string_view label) {
  labels_.resize(size());
  texts_.push_back(label);
  labels_[id - ranges_.first()] = texts_.size();
}

std::string Dictionary::name_of(size_t index) const {
  if (index < labels_.size() && labels_[index] != 0) return std::string(texts_[labels_[index] - 1]);
  return is_text_[index] ? std::string(texts_[values_[index]]) : std::to_string(values_[index]);
}

Dictionary::Ordered Dictionary::sort(Comm& comm) && {
  by_small_number_ = {};
  number_table_ = {};
  text_table_ = {};
  Strings texts;
  bool all_numbers = true;
  if (comm.any(texts_.size() > 0)) {
    for (size_t index = 0; index < size(); ++index) texts.push_back(name_of(index));
    texts_ = {};
    for (size_t index = 0; index < size() && all_numbers; ++index) {
      const auto number = parse_plain_decimal(texts[index]);
      all_numbers = number.has_value();
      values_[index] = number.value_or(0);
    }
  }

  Ordered ordered;
  NameList& own = ordered.names.own;
  const auto keep = [&](auto sorted, auto& keys) {
    ordered.names.partition = std::move(sorted.partition);
    ordered.ordinals = std::move(sorted.places);
    keys = std::move(sorted.keys);
    for (size_t index = 1; index < keys.size(); ++index) {
      if (keys[index] == keys[index - 1]) {
        fail("two vertices are both named {}: pass another --name-from, or none",
             excerpt(own[index]));
      }
    }
  };
  own.numeric = !comm.any(!all_numbers);
  if (own.numeric) {
    keep(sample_sort(comm, values_), own.numbers);
  } else {
    keep(sample_sort(comm, texts), own.texts);
  }
  values_ = {};
  return ordered;
}

}  // namespace shardscan
