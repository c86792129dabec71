#include "read/vertex_files.hpp"

#include <algorithm>
#include <map>

#include "base/text.hpp"

namespace shardscan {
namespace {

constexpr std::string_view kSeparators = "/=._- ";

/// 007 and 7 are one vertex.
std::string plain_name(std::string_view name) {
  const auto number = parse_unsigned(name);
  return number ? std::to_string(*number) : std::string(name);
}

/// The length of the whole words that all paths begin with.
size_t shared_start(std::span<const Part* const> parts) {
  std::string_view shared = parts[0]->source.inner_path;
  for (const Part* part : parts)
    shared = {shared.begin(), std::ranges::mismatch(shared, part->source.inner_path).in1};
  return shared.find_last_of(kSeparators) + 1;
}

/// What may name a vertex in a path's own part: the text up to each separator in its first step,
/// and the number that ends such a text.
std::vector<std::string> names_in(std::string_view path) {
  path = path.substr(0, path.find('/'));
  std::vector<std::string> names;
  for (size_t end = 1; end <= path.size(); ++end) {
    if (end < path.size() && kSeparators.find(path[end]) == std::string_view::npos) continue;
    const std::string_view name = path.substr(0, end);
    names.push_back(plain_name(name));
    const size_t digits = name.find_last_not_of("0123456789") + 1;
    if (digits > 0 && digits < end) names.push_back(plain_name(name.substr(digits)));
  }
  return names;
}

}  // namespace

bool are_files_of_vertices(std::span<const Part* const> parts) {
  constexpr size_t kLeastFiles = 4;
  const auto is_list_of_names = [](const Part* part) {
    return part->layout.dialect.fixed_source.empty() &&
           (part->outline.rows == 0 || part->outline.is_keyed);
  };
  if (parts.size() < kLeastFiles || !std::ranges::all_of(parts, is_list_of_names)) return false;

  const size_t start = shared_start(parts);
  // The numbers of a job's parts may be vertices too, by chance.
  const std::string first = to_lower(parts[0]->source.inner_path);
  const size_t step = first.rfind('/', start) + 1;
  for (const char* word : {"part-", "part_", "part.", "part0", "shard", "chunk"}) {
    if (first.substr(step).starts_with(word)) return false;
  }
  std::map<std::string, const Part*> named;
  for (const Part* part : parts) {
    for (std::string& name : names_in(std::string_view(part->source.inner_path).substr(start)))
      named.emplace(std::move(name), part);
  }
  size_t keys = 0, naming_others = 0;
  for (const Part* part : parts) {
    for (const std::string& key : part->outline.keys) {
      const auto found = named.find(plain_name(key));
      ++keys;
      naming_others += found != named.end() && found->second != part ? 1 : 0;
    }
  }
  // In a directed graph, many of the neighbours have no file of their own.
  return 3 * naming_others > keys;
}

}  // namespace shardscan
