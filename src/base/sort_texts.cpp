#include "base/sort_texts.hpp"

#include "base/parallel_sort.hpp"
#include "base/prefetch.hpp"

namespace shardscan {
namespace {

constexpr size_t kKeyBytes = 7;

/// The first bytes, over a byte that counts them. The text must lie in an Array.
u64 key_of(std::string_view text) {
  const size_t length = std::min(text.size(), kKeyBytes);
  u64 bytes = 0;
  std::memcpy(&bytes, text.data(), sizeof(bytes));
  return (__builtin_bswap64(bytes) & ~(~u64{0} >> 8 * length)) | length;
}

/// Sorts by a few bytes at a time, held beside the indices, so that comparing misses no cache.
void sort_by_keys(const Strings& texts, std::span<u32> order) {
  /// Texts that agree in their first `depth` bytes.
  struct Tie {
    size_t begin, end, depth;
  };
  auto items = Array<Keyed>::uninitialized(order.size());
  for (std::vector<Tie> ties{{0, order.size(), 0}}; !ties.empty();) {
    auto [begin, end, depth] = ties.back();
    ties.pop_back();
    const std::span<u32> indices = order.subspan(begin, end - begin);
    if (indices.size() < 2) continue;
    for (const u32 index : indices.first(std::min<size_t>(indices.size(), 64)))
      prefetch(&texts.ends[index]);
    std::string_view shared = texts[indices[0]].substr(depth);
    for (size_t at = 1; at < indices.size() && !shared.empty(); ++at) {
      const std::string_view rest = texts[indices[at]].substr(depth);
      if (!rest.starts_with(shared))
        shared = {shared.begin(), std::ranges::mismatch(shared, rest).in1};
    }
    depth += shared.size();
    for (size_t at = 0; at < indices.size(); ++at)
      items[at] = {indices[at], key_of(texts[indices[at]].substr(depth))};
    sort_ascending(items.slice(0, indices.size()));
    for (size_t from = 0, to = 0; from < indices.size(); from = to) {
      for (; to < indices.size() && items[to].key == items[from].key; ++to)
        indices[to] = static_cast<u32>(items[to].value);
      if (to > from + 1 && items[from].key % 256 == kKeyBytes)
        ties.push_back({begin + from, begin + to, depth + kKeyBytes});
    }
  }
}

}  // namespace

Array<u32> order_of(const Team& team, const Strings& texts) {
  Array<u32> order = team.tabulate<u32>(texts.size(), [](u32 index) { return index; });
  sort_in_ranges(
      team, order, [&](std::span<u32> range) { sort_by_keys(texts, range); },
      [&](std::span<const u32> among, u32 index) {
        return std::ranges::lower_bound(among, texts[index], {},
                                        [&](u32 at) { return texts[at]; }) -
               among.begin();
      });
  return order;
}

}  // namespace shardscan
