#include "read/run/name_matcher.hpp"

#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "comm/structured.hpp"

namespace shardscan {

void NameMatcher::clear() {
  found_.for_each([](Found& found) { found = {}; });
}

void NameMatcher::take(const Records& records) {
  comm_.team().for_ranges(records.size(), 1024, [&](size_t begin, size_t end, int thread) {
    Found& found = found_[thread];
    Vertex last = kNoVertex;
    for (size_t at = begin; at < end; ++at) {
      const std::string_view name = text_in(records[at]);
      if (const std::optional<Vertex> row = directory_.row_of(name, last)) {
        found.pairs.push_back({last = *row, number_in(records[at])});
        continue;
      }
      if (found.unknown++ == 0 || name < found.unknown_example) found.unknown_example = name;
      if (keeps_unknown_) found.unknown_keys.push_back(number_in(records[at]));
    }
  });
}

std::array<u64, 2> NameMatcher::count() {
  u64 known = 0, unknown = 0;
  found_.for_each([&](const Found& found) {
    known += found.pairs.size();
    unknown += found.unknown;
  });
  return comm_.sum_pair(known, unknown);
}

void NameMatcher::report_unknown() {
  u64 unknown = 0;
  std::string example;
  found_.for_each([&](const Found& found) {
    if (found.unknown > 0 && (unknown == 0 || found.unknown_example < example))
      example = found.unknown_example;
    unknown += found.unknown;
  });
  report(unknown, example, "row names", "rows name", "no vertex of the graph");
}

u64 NameMatcher::report_missing(std::span<const u64> keys_by_row) {
  const u64 missing = std::ranges::count(keys_by_row, kNoKey);
  const size_t first = std::ranges::find(keys_by_row, kNoKey) - keys_by_row.begin();
  return report(missing, missing == 0 ? "" : names_.own[first], "vertex has", "vertices have",
                "no row");
}

Array<u64> NameMatcher::take_keys(const Message& advice) {
  const Team& team = comm_.team();
  Array<u64> keys = team.tabulate<u64>(names_.own.size(), [](size_t) { return kNoKey; });
  Vertex torn = kNoVertex;
  found_.for_each([&](Found& found) {
    team.for_each(found.pairs.size(), [&](size_t at) {
      const auto [row, key] = found.pairs[at];
      const u64 other = lower_to(keys[row], key);
      if (other != kNoKey && other != key) lower_to(torn, row);
    });
    found.pairs = {};
    keys.append(std::exchange(found.unknown_keys, {}));
  });
  if (torn != kNoVertex)
    fail("{}: vertex {} has two different labels{}", file_, excerpt(names_.own[torn]), advice);
  return keys;
}

Array<Keyed> NameMatcher::take_pairs() {
  Array<Keyed> pairs;
  found_.for_each([&](Found& found) { pairs.append(std::exchange(found.pairs, {})); });
  return pairs;
}

u64 NameMatcher::report(u64 own_count, const std::string& own_example, const char* singular,
                        const char* plural, const char* what) {
  const u64 count = comm_.sum(own_count);
  for (const std::string& example : gather_structured(comm_, own_example)) {
    if (example.empty()) continue;
    comm_.reporter().notice(fmt::format("{}: {} {}, such as {}", file_,
                                        describe_count(count, singular, plural), what,
                                        excerpt(example)));
    break;
  }
  return count;
}

}  // namespace shardscan
