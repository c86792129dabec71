#include "graph/dictionary.hpp"

#include <bit>
#include <charconv>

#include "base/atomic.hpp"
#include "base/fail.hpp"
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
  return {std::hash<std::string_view>{}(text), text};
}

int Dictionary::owner(std::string_view text) const { return owner(key_of(text).value); }

Vertex Dictionary::find(Key key) const {
  const Section& section = sections_[section_of(key.value)];
  if (key.text.data() == nullptr)
    return section.numbers.find(key.value, [](Vertex) { return true; });
  const Vertex place =
      section.places.find(key.value, [&](Vertex at) { return section.texts[at] == key.text; });
  return place == kNoVertex ? place : section.text_indices[place];
}

Vertex Dictionary::insert(Key key) {
  const size_t index = fetch_add(size_, 1);
  if (index >= ranges_.count()) {
    fail("the graph has too many vertices: the limit is {}", describe_count(kMaxVertices));
  }
  Section& section = sections_[section_of(key.value)];
  if (key.text.data() == nullptr) {
    section.numbers.insert(key.value, static_cast<Vertex>(index));
  } else {
    section.places.insert(key.value, static_cast<Vertex>(section.texts.size()));
    section.texts.push_back(key.text);
    section.text_indices.push_back(static_cast<Vertex>(index));
  }
  return static_cast<Vertex>(index);
}

template <class KeyAt>
void Dictionary::intern_keys(std::span<Vertex> ids, const KeyAt& key_at) {
  team_.for_ranges(ids.size(), team_.light_grain(ids.size()), [&](size_t begin, size_t end, int) {
    std::array<Key, 32> keys;
    for (size_t from = begin; from < end; from += keys.size()) {
      const size_t count = std::min(keys.size(), end - from);
      for (size_t at = 0; at < count; ++at) {
        const Key& key = keys[at] = key_at(from + at);
        const Section& section = sections_[section_of(key.value)];
        (key.text.data() == nullptr ? section.numbers : section.places).prefetch(key.value);
      }
      for (size_t at = 0; at < count; ++at) ids[from + at] = find(keys[at]);
    }
  });
  const Array<u32> missing =
      team_.select(ids.size(), [&](size_t at) { return ids[at] == kNoVertex; });
  Array<u32> by_section(missing.size());
  const std::vector<size_t> starts = group_indices(
      team_, missing.size(), sections_.size(),
      [&](size_t at) { return section_of(key_at(missing[at]).value); },
      [&](size_t at, size_t to) { by_section[to] = missing[at]; });
  team_.run(missing.empty() ? 0 : sections_.size(), [&](size_t section, int) {
    for (const u32 at : by_section.slice(starts[section], starts[section + 1])) {
      const Key key = key_at(at);
      const Vertex index = find(key);
      ids[at] = index != kNoVertex ? index : insert(key);
    }
  });
  if (ranges_.first() > 0) team_.for_each(ids.size(), [&](size_t i) { ids[i] += ranges_.first(); });
}

void Dictionary::intern(std::span<const u64> numbers, std::span<Vertex> ids) {
  intern_keys(ids, [&](size_t at) { return Key{numbers[at], {}}; });
}

void Dictionary::intern(const Records& texts, std::span<Vertex> ids) {
  intern_keys(ids, [&](size_t at) { return key_of(text_in(texts[at])); });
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
    for (size_t place = 0; place < section.texts.size(); ++place)
      keys[section.text_indices[place]] = {0, section.texts[place]};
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
