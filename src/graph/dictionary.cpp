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

const Dictionary::Slot& Dictionary::Section::candidate(const Key& key, u64 from) const {
  const u64 compared = key.text == nullptr ? ~u64{0} : pack(~0U, 0);
  for (const size_t mask = slots_.size() - 1;; ++from) {
    const Slot& slot = slots_[from & mask];
    if (either(both((slot.head & compared) == key.head, slot.tail == key.tail),
               slot.index_plus_one == 0))
      return slot;
  }
}

const Dictionary::Slot& Dictionary::Section::find(const Key& key, u64 hash) const {
  for (u64 from = hash;;) {
    const Slot& slot = candidate(key, from);
    if (slot.index_plus_one == 0 || key.text == nullptr ||
        text_of(slot) == std::string_view(key.text, key.length))
      return slot;
    from = &slot - slots_.data() + 1;
  }
}

std::string_view Dictionary::Section::text_of(const Slot& slot) const {
  if (slot.has_long_text()) {
    const u32* const place = place_of_long_text(slot);
    return {reinterpret_cast<const char*>(place + 1), *place};
  }
  const std::string_view padded(reinterpret_cast<const char*>(&slot), kLongestShortText);
  return padded.substr(0, padded.find('\0'));
}

void Dictionary::Section::place(const Slot& slot) {
  const size_t mask = slots_.size() - 1;
  size_t at = slot.key().hash() & mask;
  while (slots_[at].index_plus_one != 0) at = (at + 1) & mask;
  slots_[at] = slot;
}

void Dictionary::Section::insert(const Key& key, Vertex index) {
  if (3 * ++used_ > 2 * slots_.size()) {
    const Array<Slot> old = std::exchange(slots_, Array<Slot>(2 * slots_.size()));
    for (const Slot& slot : old) {
      if (slot.index_plus_one != 0) place(slot);
    }
  }
  if (key.text == nullptr) return place({key.head, key.tail, index + 1});
  if (texts_.size() / 2 >= kMaxVertices)
    fail("the names take too much memory on one rank: run on more ranks");
  place({key.head | texts_.size() / 2, key.tail, index + 1});
  u32* const room = texts_.extend(2 * divide_up(sizeof(u32) + key.length, sizeof(u64)));
  room[0] = key.length;
  std::memcpy(room + 1, key.text, key.length);
}

Dictionary::Dictionary(const Comm& comm)
    : team_(comm.team()),
      ranks_(comm.size()),
      ranges_(Partition::even(comm, kMaxVertices)),
      sections_(std::bit_ceil<size_t>(std::min(2 * team_.size() - 1, 128))) {}

Dictionary::Key Dictionary::key_of(std::string_view text) {
  if (is_digit(text.front())) {
    if (const auto number = parse_plain_decimal(text)) return key_of(*number);
  }
  if (text.size() <= kLongestShortText) {
    u128 bytes = 0;
    std::memcpy(&bytes, text.data(), sizeof(bytes));
    bytes &= (u128{1} << 8 * text.size()) - 1;
    return {static_cast<u64>(bytes), static_cast<u32>(bytes >> 64)};
  }
  // Folding a wide product mixes eight bytes in a step.
  u64 hash = text.size();
  for (size_t at = 0; at < text.size(); at += sizeof(u64)) {
    u64 bytes = 0;
    std::memcpy(&bytes, &text[std::min(at, text.size() - sizeof(bytes))], sizeof(bytes));
    const u128 product = u128{hash ^ bytes} * 0x9E3779B97F4A7C15;
    hash = static_cast<u64>(product) ^ static_cast<u64>(product >> 64);
  }
  return {pack(high_half(hash), 0), kLongText | low_half(hash) >> 8, static_cast<u32>(text.size()),
          text.data()};
}

void Dictionary::find_all(std::span<const Key> keys, Vertex* ids) const {
  std::array<u64, kGroup> hashes;
  std::array<const Slot*, kGroup> slots;
  for (size_t at = 0; at < keys.size(); ++at) {
    hashes[at] = keys[at].hash();
    sections_[section_of(hashes[at])].prefetch_slot(hashes[at]);
  }
  for (size_t at = 0; at < keys.size(); ++at) {
    const Section& section = sections_[section_of(hashes[at])];
    slots[at] = &section.candidate(keys[at], hashes[at]);
    if (keys[at].text == nullptr || slots[at]->index_plus_one == 0) continue;
    prefetch(section.place_of_long_text(*slots[at]));
    prefetch(section.place_of_long_text(*slots[at]) + divide_up(keys[at].length, sizeof(u32)));
  }
  for (size_t at = 0, first = ranges_.first(); at < keys.size(); ++at) {
    if (keys[at].text != nullptr)
      slots[at] = &sections_[section_of(hashes[at])].find(keys[at], hashes[at]);
    ids[at] = slots[at]->index_plus_one == 0 ? kNoVertex : first + slots[at]->index_plus_one - 1;
  }
}

void Dictionary::intern(size_t groups, FunctionRef<std::span<Vertex>(size_t, Key*)> list) {
  struct Missing {
    Key key;
    Vertex* id;
  };
  PerThread<Array<Missing>> missed(team_);
  team_.for_ranges(groups, team_.grain(groups, 16, 128), [&](size_t begin, size_t end, int thread) {
    std::array<Key, kGroup> keys{};
    for (size_t group = begin; group < end; ++group) {
      const std::span<Vertex> ids = list(group, keys.data());
      find_all({keys.data(), ids.size()}, ids.data());
      for_each_if(
          ids.size(), [&](size_t at) { return ids[at] == kNoVertex; },
          [&](size_t at) {
            missed[thread].push_back({keys[at], &ids[at]});
          });
    }
  });
  const Array<Missing> missing = drained(team_, missed);
  if (missing.empty()) return;
  auto by_section = Array<Missing>::uninitialized(missing.size());
  const std::vector<size_t> starts = group_indices(
      team_, missing.size(), sections_.size(),
      [&](size_t at) { return section_of(missing[at].key.hash()); },
      [&](size_t at, size_t to) { by_section[to] = missing[at]; });
  team_.run(sections_.size(), [&](size_t at, int) {
    Section& section = sections_[at];
    for (size_t next = starts[at]; next < starts[at + 1]; ++next) {
      section.prefetch_slot(by_section[std::min(next + 8, starts[at + 1] - 1)].key.hash());
      const auto& [key, id] = by_section[next];
      const Vertex known = section.find(key, key.hash()).index_plus_one;
      const size_t index = known != 0 ? known - 1 : fetch_add(size_, 1);
      if (index >= ranges_.count())
        fail("the graph has too many vertices: the limit is {}", describe_count(kMaxVertices));
      if (known == 0) section.insert(key, static_cast<Vertex>(index));
      *id = ranges_.first() + index;
    }
  });
}

void Dictionary::rename(Vertex id, std::string_view label) {
  label_places_.resize(size());
  labels_.push_back(label);
  label_places_[id - ranges_.first()] = labels_.size();
}

Array<Dictionary::Name> Dictionary::names() const {
  auto names = Array<Name>::uninitialized(size());
  team_.run(sections_.size(), [&](size_t at, int) {
    for (const Slot& slot : sections_[at].slots()) {
      if (slot.index_plus_one == 0) continue;
      names[slot.index_plus_one - 1] =
          slot.tail == kNumber ? Name{slot.head, {}} : Name{0, sections_[at].text_of(slot)};
    }
  });
  team_.for_each(label_places_.size(), [&](size_t index) {
    if (label_places_[index] == 0) return;
    const std::string_view label = labels_[label_places_[index] - 1];
    const std::optional<u64> number = parse_plain_decimal(label);
    names[index] = number ? Name{*number, {}} : Name{0, label};
  });
  return names;
}

Dictionary::Ordered Dictionary::sort(Comm& comm) && {
  Array<Name> all = names();
  const auto is_text = [&](size_t index) { return all[index].text.data() != nullptr; };
  NameList unsorted;
  unsorted.numeric = comm.sum(team_.sum(size(), is_text)) == 0;
  if (unsorted.numeric) {
    unsorted.numbers = team_.tabulate<u64>(size(), [&](size_t index) { return all[index].number; });
  } else {
    PerThread<std::array<char, 20>> digits(team_);
    unsorted.texts.append(team_, size(), [&](size_t index, int thread) {
      if (is_text(index)) return all[index].text;
      auto& room = digits[thread];
      return std::string_view(room.data(),
                              std::to_chars(room.begin(), room.end(), all[index].number).ptr);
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
        fail("two vertices are both named {}: pass another {}, or none", excerpt(own[index]),
             option::name_from);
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
