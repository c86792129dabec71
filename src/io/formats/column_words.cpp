#include "io/formats/column_words.hpp"

#include <algorithm>
#include <cctype>
#include <vector>

#include "base/text.hpp"

namespace shardscan {
namespace {

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// "sourcenodeid" and "nodesource" give "source".
std::string_view without_filler(std::string_view word) {
  for (const std::string_view filler : {"id", "name", "label", "node", "vertex"}) {
    if (word.size() > filler.size() + 1 && word.ends_with(filler))
      word.remove_suffix(filler.size());
    if (word.size() > filler.size() + 1 && word.starts_with(filler))
      word.remove_prefix(filler.size());
  }
  return word;
}

/// Such as "node1" and "node2", or "genea" and "geneb".
bool is_numbered_pair(std::string_view first, std::string_view second) {
  if (first.size() < 2 || first.size() != second.size()) return false;
  const std::string_view stem = first.substr(0, first.size() - 1);
  const std::string endings{first.back(), second.back()};
  return second.starts_with(stem) && is_one_of(endings, {"12", "ab", "01", "ij", "uv"}) &&
         is_one_of(stem, {"node",     "nodeid",        "vertex",    "v",
                          "id",       "name",          "protein",   "gene",
                          "item",     "user",          "userid",    "person",
                          "author",   "actor",         "character", "entity",
                          "col",      "column",        "var",       "interactor",
                          "symbol",   "preferredname", "stringid",  "officialsymbolinteractor",
                          "numericid"});
}

template <class Matches>
std::optional<u32> first_column(const std::vector<std::string>& words, const Matches& matches) {
  const auto found = std::find_if(words.begin(), words.end(), matches);
  if (found == words.end()) return std::nullopt;
  return static_cast<u32>(found - words.begin());
}

/// The column with the earliest of `choices`; a bare word goes before one with filler.
std::optional<u32> best_column(const std::vector<std::string>& words,
                               std::initializer_list<std::string_view> choices) {
  for (const std::string_view choice : choices) {
    if (auto found = first_column(words, [&](auto& word) { return word == choice; })) return found;
    if (auto found =
            first_column(words, [&](auto& word) { return without_filler(word) == choice; })) {
      return found;
    }
  }
  return std::nullopt;
}

}  // namespace

std::string normal_form(std::string_view word) {
  std::string normal = to_lower(word);
  std::erase_if(normal, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
  return normal;
}

int weight_preference(std::string_view word) {
  const std::string normal = normal_form(word);
  if (is_one_of(normal, {"weight", "weights", "edgeweight"})) return 4;
  if (normal == "value") return 3;
  if (is_one_of(normal, {"score", "combinedscore"})) return 2;
  return normal.ends_with("score") ? 1 : 0;
}

bool names_row_index(std::string_view word) {
  return is_one_of(normal_form(word), {"", "unnamed0", "index", "row", "edge", "edgeid"});
}

NamedColumns find_named_columns(std::span<const std::string> header, bool labels) {
  std::vector<std::string> words;
  for (const std::string& word : header) words.push_back(normal_form(word));
  if (labels) {
    return {best_column(words, {"vertex", "node", "nodeid", "vertexid", "id", "name"}),
            best_column(words, {"cluster", "community", "truth", "class", "group", "membership",
                                "department", "label"}),
            std::nullopt};
  }
  NamedColumns named{
      best_column(words, {"source", "src", "from", "start", "origin", "sender", "u"}),
      best_column(words, {"target", "tgt", "trg", "dst", "dest", "destination", "to", "end",
                          "receiver", "recipient", "v"}),
      std::nullopt};
  constexpr size_t kMostColumns = 256;
  const size_t columns = std::min(words.size(), kMostColumns);
  // A numbered pair wins over one lone word, such as a "source" column that names a database.
  for (u32 first = 0; first < columns && !(named.source && named.target); ++first) {
    const auto second =
        first_column(words, [&](auto& word) { return is_numbered_pair(words[first], word); });
    if (second) named = {first, second, std::nullopt};
  }
  int best = 1;
  for (u32 column = 0; column < columns; ++column) {
    if (weight_preference(words[column]) < best) continue;
    best = weight_preference(words[column]);
    named.weight = column;
  }
  return named;
}

}  // namespace shardscan
