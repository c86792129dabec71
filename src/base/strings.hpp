#pragma once

#include <string_view>

#include "base/array.hpp"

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
  void clear() {
    bytes.clear();
    ends.clear();
  }
};

}  // namespace shardscan
