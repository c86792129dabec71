#pragma once

#include <string_view>

#include "base/team.hpp"

namespace shardscan {

/// Many strings in two allocations.
struct Strings {
  Array<char> bytes;
  Array<u64> ends;

  [[nodiscard]] size_t size() const { return ends.size(); }
  std::string_view operator[](size_t index) const {
    const u64 begin = index == 0 ? 0 : ends[index - 1];
    return {bytes.data() + begin, ends[index] - begin};
  }
  void push_back(std::string_view text) {
    bytes.append(text);
    ends.push_back(bytes.size());
  }
  /// Adds text_at(index, thread) for each index below `count`. It is called twice for each.
  template <class TextAt>
  void append(const Team& team, size_t count, const TextAt& text_at) {
    u64* const starts = ends.extend(count);
    const size_t grain = team.light_grain(count), first = bytes.size();
    team.for_ranges(count, grain, [&](size_t begin, size_t end, int thread) {
      for (size_t at = begin; at < end; ++at) starts[at] = text_at(at, thread).size();
    });
    bytes.extend(team.exclusive_scan({starts, count}));
    team.for_ranges(count, grain, [&](size_t begin, size_t end, int thread) {
      for (size_t at = begin; at < end; ++at) {
        const std::string_view text = text_at(at, thread);
        std::copy(text.begin(), text.end(), bytes.data() + first + starts[at]);
        starts[at] += first + text.size();
      }
    });
  }
  void clear() {
    bytes.clear();
    ends.clear();
  }
};

}  // namespace shardscan
