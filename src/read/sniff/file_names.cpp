#include "read/sniff/file_names.hpp"
#include <algorithm>
#include "base/compression.hpp"
#include "base/text.hpp"

namespace shardscan {
namespace {

/// Whether one of the pattern's words is among `words`, perhaps with an s after it.
bool has_word(std::string_view pattern, std::string_view words) {
  return std::ranges::any_of(split(pattern, "/._- 9="), [&](std::string_view word) {
    return is_among(word, words) ||
           (word.ends_with('s') && is_among(word.substr(0, word.size() - 1), words));
  });
}

}  // namespace

std::string name_pattern(const Source& source) {
  std::string pattern;
  for (std::string_view step : split(without_compression(source.inner_path), "/")) {
    step = step.substr(0, step.find('='));
    // Spark puts a job's hexadecimal id after the part's number, and split(1) writes xaa, xab.
    if (step.starts_with("part-") || step.starts_with("part_") || step.starts_with("part."))
      step = "part";
    if (step.size() == 3 && step.starts_with('x')) step = "part";
    for (const char c : step) {
      if (!is_digit(c) || !pattern.ends_with('9')) pattern += is_digit(c) ? '9' : c;
    }
    pattern += '/';
  }
  return to_lower(pattern);
}

bool is_named_as_document(const Source& source) {
  const std::string name = to_lower(source.file_name());
  return source.inner_path.starts_with('_') || source.inner_path.find("/_") != std::string::npos ||
         has_word(
             name.substr(0, name.find_first_of(".-_")),
             "readme license licence copying citation changelog manifest metadata meta ent rel "
             "checksum release note description about info") ||
         is_among(source.extension(),
                  "md rst html htm pdf png jpg svg bib properties offsets obl ef crc md5 md5sums "
                  "sha256 yaml yml toml log py sh") ||
         name.starts_with("md5sum") || name.starts_with("sha256sum");
}

bool is_named_as_vertices(std::string_view pattern) {
  return has_word(pattern, "feat feature featname attr attribute coord coordinate mapping num") ||
         (!has_word(pattern, "edge edgelist link relation relationship") &&
          has_word(
              pattern,
              "node nodelist nodeidx vertex vertices label class classes community communities "
              "cmty truth groundtruth name target"));
}

bool is_named_as_non_edges(std::string_view pattern) {
  return has_word(pattern, "nonedge nonlink noedge neg negative false fake non");
}

bool is_named_as_part(std::string_view pattern) {
  return has_word(pattern, "part partition shard chunk edge edgelist link");
}

std::string plain_name(std::string_view name) {
  const auto number = parse_unsigned(name);
  return number ? std::to_string(*number) : std::string(name);
}

std::vector<std::vector<std::string>> names_in_paths(std::span<const std::string_view> paths) {
  constexpr std::string_view kSeparators = "/=._- ";
  std::string_view shared = paths[0];
  for (const std::string_view path : paths)
    shared = {shared.begin(), std::ranges::mismatch(shared, path).in1};
  const size_t start = shared.find_last_of(kSeparators) + 1;
  const std::string step = to_lower(paths[0].substr(paths[0].rfind('/', start) + 1));
  if (step.starts_with("000000_") ||
      is_among(step.substr(0, step.find_first_not_of("abcdefghijklmnopqrstuvwxyz")),
               "part shard chunk bucket batch split edge edges link links hour day date week month "
               "year"))
    return {};
  std::vector<std::vector<std::string>> found;
  for (std::string_view path : paths) {
    path = path.substr(start, path.find('/', start) - start);
    std::vector<std::string>& names = found.emplace_back();
    // The text up to each separator, and the number that ends such a text.
    for (size_t end = 1; end <= path.size(); ++end) {
      if (end < path.size() && kSeparators.find(path[end]) == std::string_view::npos) continue;
      const std::string_view name = path.substr(0, end);
      names.push_back(plain_name(name));
      const size_t digits = name.find_last_not_of("0123456789") + 1;
      if (digits > 0 && digits < end) names.push_back(plain_name(name.substr(digits)));
    }
  }
  return found;
}

}  // namespace shardscan
