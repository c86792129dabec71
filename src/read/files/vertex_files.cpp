#include "read/files/vertex_files.hpp"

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

/// Whether the step of the path around `place` counts a job's parts, or periods of time. Such
/// numbers may be vertices too, by chance.
bool numbers_parts(std::string_view path, size_t place) {
  const std::string step = to_lower(path.substr(path.rfind('/', place) + 1));
  const std::string word = step.substr(0, step.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
  const bool is_from_hive = step.starts_with("000000_");
  return is_from_hive || is_among(word,
                                  "part shard chunk bucket batch split edge edges link links "
                                  "hour day date week month year");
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

bool may_be_files_of_vertices(std::span<const Part* const> parts) {
  constexpr size_t kLeastVertexFiles = 4;
  const auto is_list_of_names = [](const Part* part) {
    return part->layout.dialect.fixed_source.empty() &&
           (part->outline.rows == 0 || part->outline.is_keyed);
  };
  return parts.size() >= kLeastVertexFiles && std::ranges::all_of(parts, is_list_of_names) &&
         !numbers_parts(parts[0]->source.inner_path, shared_start(parts));
}

bool are_files_of_vertices(std::span<const Part* const> parts) {
  if (!may_be_files_of_vertices(parts)) return false;
  const size_t start = shared_start(parts);
  std::map<std::string, const Part*> named;
  for (const Part* part : parts) {
    for (std::string& name : names_in(std::string_view(part->source.inner_path).substr(start)))
      named.emplace(std::move(name), part);
  }
  const auto file_of = [&](const std::string& vertex) {
    const auto found = named.find(plain_name(vertex));
    return found == named.end() ? nullptr : found->second;
  };
  size_t keys = 0, naming_others = 0;
  bool rows_name_own_file = true;
  for (const Part* part : parts) {
    const Outline& outline = part->outline;
    keys += outline.keys.size();
    for (const std::string& key : outline.keys) {
      const Part* file = file_of(key);
      naming_others += file != nullptr && file != part ? 1 : 0;
    }
    rows_name_own_file &=
        outline.rows == 0 ||
        std::ranges::any_of(outline.first_row, [&](auto& cell) { return file_of(cell) == part; });
  }
  // Those are whole edges, in a file for each of their targets.
  if (rows_name_own_file) return false;
  // In a directed graph, many of the neighbours have no file of their own.
  return 3 * naming_others > keys;
}

}  // namespace shardscan
