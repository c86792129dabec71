#include "job/sweep_values.hpp"

#include <set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "job/jobs.hpp"

namespace shardscan {
namespace {

template <class Value, class Parse>
std::vector<Value> parse_values(const std::vector<std::string_view>& items, const Option& named,
                                const Parse& parse) {
  constexpr u64 kMostValues = 100'000;
  std::set<Value> values;
  for (const std::string_view item : items) {
    std::vector<std::string_view> range = split(item, ":");
    std::ranges::transform(range, range.begin(), trim);
    const Value first = parse(range[0]), last = range.size() > 1 ? parse(range[1]) : first;
    const Value step = range.size() > 2 ? parse(range[2]) : 1;
    if (range.size() == 2 || range.size() > 3 || last < first || step == 0 ||
        (last - first) / step >= kMostValues) {
      fail_usage("{} takes values and ranges FIRST:LAST:STEP of at most {} values, not {}", named,
                 describe_count(kMostValues), excerpt(item));
    }
    for (Value count = 0; count <= (last - first) / step; ++count)
      values.insert(first + count * step);
  }
  return {values.begin(), values.end()};
}

}  // namespace

SweepEpsilons parse_epsilons(std::string_view list, Measure measure) {
  SweepEpsilons epsilons;
  std::vector<std::string_view> numbers;
  for (const std::string_view item : split(list, ",")) {
    if (!is_among(trim(item), "auto stable tight")) {
      numbers.push_back(item);
    } else if (std::ranges::count(epsilons.modes, trim(item)) == 0) {
      epsilons.modes.emplace_back(trim(item));
    }
  }
  epsilons.levels = parse_values<Level>(numbers, option::epsilon, [&](std::string_view text) {
    return parse_epsilon(text, measure);
  });
  return epsilons;
}

std::vector<u64> parse_mus(std::string_view list) {
  std::vector<u64> mus = parse_values<u64>(split(list, ","), option::mu, [](std::string_view text) {
    const auto value = parse_unsigned(text);
    if (!value) fail_usage("{} takes whole numbers, not {}", option::mu, excerpt(text));
    return *value;
  });
  check_mu(mus.front());
  return mus;
}

}  // namespace shardscan
