#include "graph/dictionary.hpp"

#include <bit>
#include <charconv>

#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "base/loops.hpp"
#include "base/parallel_sort.hpp"
#include "base/text.hpp"
#include "comm/sample_sort.hpp"

namespace shardscan {

template <class Matches>
Vertex Dictionary::Table::find(u64 key, const Matches& matches) const {
  const size_t mask = slots_.size() - 1;
  for (size_t at = mix(key) & mask;; at = (at + 1) & mask) {
    const Slot& slot = slots_[at];
    if (slot.value_plus_one == 0) return kNoVertex;
    if (slot.key == key && matches(slot.value_plus_one - 1)) return slot.value_plus_one - 1;
  }
}

void Dictionary::Table::insert(u64 key, Vertex value) {
  const auto place = [this](const Slot& slot) {
    const size_t mask = slots_.size() - 1;
    size_t at = mix(slot.key) & mask;
    while (slots_[at].value_plus_one != 0) at = (at + 1) & mask;
    slots_[at] = slot;
  };
  if (2 * ++used_ > slots_.size()) {
    const Array<Slot> old = std::exchange(slots_, Array<Slot>(2 * slots_.size()));
    for (const Slot& slot : old) {
      if (slot.value_plus_one != 0) place(slot);
    }
  }
  place({key, value + 1});
}

template <class Visit>
void Dictionary::Table::for_each(const Visit& visit) const {
  for (const Slot& slot : slots_) {
    if (slot.value_plus_one != 0) visit(slot.key, slot.value_plus_one - 1);
  }
}

Dictionary::Dictionary(const Comm& comm)
    : team_(comm.team()),
      ranks_(comm.size()),
      ranges_(Partition::even(comm, kMaxVertices)),
      sections_(std::bit_ceil<size_t>(std::min(2 * team_.size() - 1, 128))) {}

Dictionary::Key Dictionary::key_of(std::string_view text) {
  if (const auto number = parse_plain_decimal(text)) return {*number, {}};
  // Folding a wide product mixes eight bytes in a step.
  u64 hash = text.size();
  for (size_t at = 0; at < text.size(); at += sizeof(u64)) {
    u64 bytes = 0;
    std::memcpy(&bytes, &text[at], sizeof(bytes));
    bytes <<= 8 * (sizeof(u64) - std::min(sizeof(u64), text.size() - at));
    const u128 product = u128{hash ^ bytes} * 0x9E3779B97F4A7C15;
    hash = static_cast<u64>(product) ^ static_cast<u64>(product >> 64);
  }
  return {hash, text};
}

Vertex Dictionary::find(Key key) const {
  const Section& section = sections_[section_of(key.value)];
  if (key.text.data() == nullptr)
    return section.numbers.find(key.value, [](Vertex) { return true; });
  const Vertex place = section.places.find(
      key.value, [&](Vertex at) { return section.texts[at].text() == key.text; });
  return place == kNoVertex ? place : section.texts[place].index;
}

void Dictionary::find_all(std::span<const Key> keys, Vertex* indices) const {
  for (const Key& key : keys) {
    const Section& section = sections_[section_of(key.value)];
    (key.text.data() == nullptr ? section.numbers : section.places).prefetch(key.value);
  }
  for (size_t at = 0; at < keys.size(); ++at) {
    const Section& section = sections_[section_of(keys[at].value)];
    const bool is_text = keys[at].text.data() != nullptr;
    indices[at] = (is_text ? section.places : section.numbers).find(keys[at].value, [](Vertex) {
      return true;
    });
    if (!is_text || indices[at] == kNoVertex) continue;
    prefetch(&section.texts[indices[at]]);
    prefetch(&section.texts[indices[at] + divide_up(keys[at].text.size(), sizeof(TextHeader))]);
  }
  for (size_t at = 0; at < keys.size(); ++at) {
    if (keys[at].text.data() == nullptr || indices[at] == kNoVertex) continue;
    const TextHeader& header = sections_[section_of(keys[at].value)].texts[indices[at]];
    indices[at] = header.text() == keys[at].text ? header.index : find(keys[at]);
  }
}

Vertex Dictionary::insert(Key key) {
  const size_t index = fetch_add(size_, 1);
  if (index >= ranges_.count()) {
    fail("the graph has too many vertices: the limit is {}", describe_count(kMaxVertices));
  }
  Section& section = sections_[section_of(key.value)];
  const TextHeader header{static_cast<Vertex>(index), static_cast<u32>(key.text.size())};
  if (key.text.data() == nullptr) {
    section.numbers.insert(key.value, header.index);
    return header.index;
  }
  if (section.texts.size() >= kMaxVertices)
    fail("the names take too much memory on one rank: run on more ranks");
  section.places.insert(key.value, static_cast<Vertex>(section.texts.size()));
  TextHeader* const room = section.texts.extend(header.extent());
  room[0] = header;
  std::memcpy(room + 1, key.text.data(), key.text.size());
  return header.index;
}

void Dictionary::intern(std::span<Vertex> ids, FunctionRef<Key(size_t)> key_at) {
  constexpr size_t kGroup = 64;
  struct Missing {
    Key key;
    size_t at;
  };
  PerThread<Array<Missing>> missed(team_);
  team_.for_ranges(ids.size(), team_.light_grain(ids.size()),
                   [&](size_t begin, size_t end, int thread) {
                     std::array<Key, kGroup> keys;
                     for (size_t from = begin; from < end; from += kGroup) {
                       const size_t count = std::min(kGroup, end - from);
                       for (size_t at = 0; at < count; ++at) keys[at] = key_at(from + at);
                       find_all({keys.data(), count}, &ids[from]);
                       for_each_if(
                           count, [&](size_t at) { return ids[from + at] == kNoVertex; },
                           [&](size_t at) {
                             missed[thread].push_back({keys[at], from + at});
                           });
                     }
                   });
  Array<Missing> missing;
  drain(team_, missed, missing);
  auto by_section = Array<Missing>::uninitialized(missing.size());
  const std::vector<size_t> starts = group_indices(
      team_, missing.size(), sections_.size(),
      [&](size_t at) { return section_of(missing[at].key.value); },
      [&](size_t at, size_t to) { by_section[to] = missing[at]; });
  team_.run(missing.empty() ? 0 : sections_.size(), [&](size_t section, int) {
    for (size_t next = starts[section]; next < starts[section + 1]; ++next) {
      const Key& later = by_section[std::min(next + 8, starts[section + 1] - 1)].key;
      (later.text.data() == nullptr ? sections_[section].numbers : sections_[section].places)
          .prefetch(later.value);
      const auto [key, at] = by_section[next];
      const Vertex index = find(key);
      ids[at] = index != kNoVertex ? index : insert(key);
    }
  });
  if (ranges_.first() > 0) team_.for_each(ids.size(), [&](size_t i) { ids[i] += ranges_.first(); });
}

void Dictionary::rename(Vertex id, std::string_view label) {
  label_places_.resize(size());
  labels_.push_back(label);
  label_places_[id - ranges_.first()] = labels_.size();
}

Array<Dictionary::Key> Dictionary::keys() const {
  Array<Key> keys(size());
  team_.run(sections_.size(), [&](size_t at, int) {
    const Section& section = sections_[at];
    section.numbers.for_each([&](u64 number, Vertex index) { keys[index] = {number, {}}; });
    for (size_t place = 0; place < section.texts.size(); place += section.texts[place].extent())
      keys[section.texts[place].index] = {0, section.texts[place].text()};
  });
  team_.for_each(label_places_.size(), [&](size_t index) {
    if (label_places_[index] != 0) keys[index] = key_of(labels_[label_places_[index] - 1]);
  });
  return keys;
}

Dictionary::Ordered Dictionary::sort(Comm& comm) && {
  Array<Key> all = keys();
  const auto is_text = [&](size_t index) { return all[index].text.data() != nullptr; };
  NameList unsorted;
  unsorted.numeric = comm.sum(team_.sum(size(), is_text)) == 0;
  if (unsorted.numeric) {
    unsorted.numbers = team_.tabulate<u64>(size(), [&](size_t index) { return all[index].value; });
  } else {
    PerThread<std::array<char, 20>> digits(team_);
    unsorted.texts.append(team_, size(), [&](size_t index, int thread) {
      if (is_text(index)) return all[index].text;
      auto& room = digits[thread];
      return std::string_view(room.data(),
                              std::to_chars(room.begin(), room.end(), all[index].value).ptr);
    });
  }
  all = {};
  sections_.clear();

  Ordered ordered;
  NameList& own = ordered.names.own;
  own.numeric = unsorted.numeric;
  const auto keep = [&](auto sorted, auto& keys) {
    ordered.names.partition = std::move(sorted.partition);
    ordered.ordinals = std::move(sorted.places);
    keys = std::move(sorted.keys);
    team_.for_each(keys.size(), [&](size_t index) {
      if (index > 0 && keys[index] == keys[index - 1]) {
        fail("two vertices are both named {}: pass another --name-from, or none",
             excerpt(own[index]));
      }
    });
  };
  if (own.numeric) {
    keep(sample_sort(comm, unsorted.numbers), own.numbers);
  } else {
    keep(sample_sort(comm, unsorted.texts), own.texts);
  }
  return ordered;
}

}  // namespace shardscan
