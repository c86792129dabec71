#include "read/request.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/fail.hpp"
#include "read/expression.hpp"
#include "read/io/encoding.hpp"
#include "read/spec.hpp"

namespace shardscan {
namespace {

char delimiter_named(const std::string& name) {
  static const std::map<std::string, char> kNames{
      {"blank", ' '}, {"space", ' '},     {"tab", '\t'},     {"\\t", '\t'},
      {"comma", ','}, {"semicolon", ';'}, {"ctrl-a", '\x01'}};
  if (const auto found = kNames.find(name); found != kNames.end()) return found->second;
  if (name.size() != 1 || name[0] == '"' || is_line_end(name[0]) || is_digit(name[0])) {
    fail_usage("{} must be auto, blank, tab, comma, semicolon, ctrl-a or one character, not {}",
               option::delimiter, excerpt(name));
  }
  return name[0];
}

void check_choice(const Option& named, const std::string& value,
                  const std::vector<std::string_view>& choices) {
  if (std::ranges::find(choices, value) != choices.end()) return;
  fail_usage("{} must be {} or {}, not {}", named,
             fmt::join(choices.begin(), choices.end() - 1, ", "), choices.back(), excerpt(value));
}

void check_columns(const std::vector<std::string>& columns) {
  const auto is_bad = [](const std::string& column) {
    const u64 number = parse_unsigned(column).value_or(1);
    return column.empty() || number == 0 || number > kLongestRow;
  };
  if (columns.size() == 1 || columns.size() > 3 || std::ranges::any_of(columns, is_bad) ||
      (!columns.empty() && columns[0] == columns[1])) {
    fail_usage("{} takes SOURCE,TARGET[,WEIGHT]: different names, or numbers from 1",
               option::columns);
  }
}

}  // namespace

ReadOptions checked_options(ReadOptions options) {
  options.format = to_lower(options.format);
  if (options.format == "neighbors") options.format = "neighbours";
  if (format_named(options.format) == nullptr) {
    std::vector<std::string_view> names{"auto", "groups"};
    for (const Format& format : all_formats()) names.push_back(format.name);
    check_choice(option::format, options.format, names);
  }
  check_choice(option::header, options.header, {"auto", "yes", "no"});
  check_choice(option::merge_weights, options.merge_weights, {"max", "min", "sum"});
  check_choice(option::names, options.names, {"auto", "text", "numbers"});
  check_choice(option::missing, options.missing, {"auto", "skip", "name"});
  if (!std::isfinite(options.min_weight.value_or(0)))
    fail_usage("{} must be a finite number", option::min_weight);
  if (!std::isfinite(options.max_weight.value_or(0)))
    fail_usage("{} must be a finite number", option::max_weight);
  if (options.min_weight && options.max_weight && *options.min_weight > *options.max_weight)
    fail_usage("{} is above {}, which would leave no edge", option::min_weight, option::max_weight);
  check_columns(options.columns);
  if (!options.where.empty()) std::ignore = Expression(option::where, options.where);
  if (!options.weight.empty()) {
    std::ignore = Expression(option::weight, options.weight);
    if (options.columns.size() == 3)
      fail_usage("{} and a third of {} both give the weight: pass one", option::weight,
                 option::columns);
    if (options.format.starts_with("group"))
      fail_usage("{} is not for groups, whose members are linked by how many they share",
                 option::weight);
  }
  if (options.delimiter != "auto")
    options.delimiter = std::string(1, delimiter_named(options.delimiter));
  if (options.comments == "none") options.comments = "";
  if (options.encoding != "auto") check_encoding(options.encoding);
  return options;
}

MergeWeights merge_weights_named(std::string_view name) {
  return name == "sum" ? MergeWeights::sum : name == "min" ? MergeWeights::min : MergeWeights::max;
}

WeightRange thresholds_of(const ReadOptions& options) {
  return {options.min_weight.value_or(-HUGE_VAL), options.max_weight.value_or(HUGE_VAL)};
}

WeightRange thresholds_for_rows(const ReadOptions& options) {
  WeightRange range;
  // A negative minimum is applied later, when any negative weight that is left can be refused.
  if (options.merge_weights == "max" && options.min_weight >= 0) range.least = *options.min_weight;
  if (options.merge_weights == "min" && options.max_weight) range.most = *options.max_weight;
  return range;
}

void notice_unused_options(const Reporter& reporter, const ReadOptions& options,
                           const std::vector<Option>& unused, std::string_view when) {
  const ReadOptions plain;
  for (const auto& [named, is_set] :
       {std::pair{option::format, options.format != plain.format},
        {option::header, options.header != plain.header},
        {option::columns, !options.columns.empty()},
        {option::delimiter, options.delimiter != plain.delimiter},
        {option::encoding, options.encoding != plain.encoding},
        {option::comments, options.comments.has_value()},
        {option::merge_weights, options.merge_weights != plain.merge_weights},
        {option::name_from, !options.name_from.empty()},
        {option::names, options.names != plain.names},
        {option::missing, options.missing != plain.missing},
        {option::weight, !options.weight.empty()},
        {option::member, !options.member.empty()}}) {
    if (is_set && (unused.empty() || std::ranges::count(unused, named) > 0))
      reporter.notice(message("{} has no effect {}", named, when));
  }
}

}  // namespace shardscan
