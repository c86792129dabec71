#include "read/sniff/headings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <tuple>

#include "read/parse/cells.hpp"

namespace shardscan {
namespace {

constexpr size_t kMostColumns = 256, kLongestWord = 80;

// The usual first.
constexpr std::string_view kSources = "source src from origin sender orig start";
constexpr std::string_view kTargets =
    "target tgt trg dst dest destination to receiver recipient resp end";
constexpr std::string_view kFillers = "idx id name label node vertex index key";
constexpr std::string_view kPeople = "user customer person author actor member reviewer viewer";
constexpr std::string_view kThings =
    "item product movie book song track article business paper artist game film tag";
constexpr std::string_view kOtherVertices =
    "protein gene character entity interactor symbol drug compound account address addr ip host "
    "station airport city page url site word term friend follower followee neighbor neighbour "
    "partner contact player team hero species doc document participant badge device cell record";
/// What stands before 1 and 2, or A and B, in the exports that are most common.
constexpr std::string_view kUsualStems =
    "node nodeid vertex v id name protein gene item user userid person author actor character "
    "entity col column var interactor symbol preferredname stringid officialsymbolinteractor "
    "numericid uniqueid recordid";
constexpr std::string_view kAttributes =
    "port time timestamp ts date datetime year month day weight weights score value count type "
    "kind relation rel predicate interaction lat lon lng latitude longitude pos position length "
    "bytes distance rating amount class group category degree duration age size price cost qty "
    "quantity freq frequency total num cnt pvalue evalue fdr confidence strength capacity volume "
    "since hour week seconds minutes status strand note comment rank bp";
constexpr std::string_view kGroups =
    "cluster community truth groundtruth class modularityclass group membership department "
    "partition module category label";
constexpr std::string_view kRowIndices = "unnamed0 index row rowid edge edgeid";
/// Pairs of whole headings.
constexpr std::string_view kRoles =
    "u/v subject/object head/tail follower/followee follower/followed follower/following "
    "parent/child citing/cited caller/callee winner/loser regulator/target tf/target query/target "
    "bait/prey ego/alter row/col row/column saddr/daddr sip/dip sa/da left/right buyer/seller "
    "payer/payee lender/borrower exporter/importer employee/manager predator/prey";
constexpr std::string_view kOrdinals =
    "1/2 a/b 0/1 i/j u/v x/y left/right l/r first/second one/two";

/// "FromNodeId" and "from_node_id" give from, node, id.
std::vector<std::string> tokens_of(std::string_view word) {
  std::vector<std::string> tokens;
  char before = ' ';
  for (const char c : word.substr(0, kLongestWord)) {
    const auto is = [](int (*kind)(int), char of) { return kind(static_cast<u8>(of)) != 0; };
    const auto is_part = [&](char of) { return is(std::isalnum, of) || (of & 0x80) != 0; };
    if (is_part(c)) {
      if (!is_part(before) || is_digit(c) != is_digit(before) ||
          (is(std::isupper, c) && is(std::islower, before)))
        tokens.emplace_back();
      tokens.back() += to_lower({&c, 1});
    }
    before = c;
  }
  return tokens;
}

/// Neo4j's ":START_ID(Person)" and "since:int" say more than the column's name.
std::string heading_form(std::string_view word) {
  word = word.substr(0, word.find('(', 1));
  const size_t colon = word.rfind(':');
  if (colon != std::string_view::npos) {
    const std::string role = normal_form(word.substr(colon));
    if (role == "startid" || role == "endid") return role;
  }
  return normal_form(word.substr(0, kLongestWord));
}

std::string_view without_fillers(std::string_view word) {
  for (const std::string_view filler : split(kFillers, " ")) {
    if (word.ends_with(filler)) word.remove_suffix(filler.size());
    if (word.starts_with(filler)) word.remove_prefix(filler.size());
  }
  return word;
}

bool is_vertex_word(std::string_view word) {
  return is_among(word, kPeople) || is_among(word, kThings) || is_among(word, kOtherVertices);
}

bool has_token_among(std::string_view word, std::string_view list) {
  return std::ranges::any_of(tokens_of(word), [&](auto& token) { return is_among(token, list); });
}

/// How plainly two headings name the ends of edges, the plainest first.
enum class Rank : u8 { bare, with_filler, usual_stem, roles, vertex_stem, doubtful, none };

/// A stem is what is left of a heading without source or target, 1 or 2: the "ip" of src_ip.
Rank rank_of_stem(std::string_view stem, const std::string& heading) {
  const std::string_view core = without_fillers(stem);
  if (is_among(core, kAttributes) || has_token_among(heading, kAttributes)) return Rank::none;
  return is_vertex_word(core) || std::ranges::any_of(tokens_of(heading), is_vertex_word)
             ? Rank::vertex_stem
             : Rank::doubtful;
}

/// One way to read a heading as one of a pair: src_ip is the first of src and dst, around "ip".
struct Half {
  /// The same for the other half.
  std::string partner_key;
  Rank rank;
  /// The index of its word in a list that has the usual ones first, which breaks ties.
  size_t place;
};

/// `side` is 0 for the source and 1 for the target.
std::vector<Half> halves_of(const std::string& heading, size_t side) {
  const std::string word = heading_form(heading);
  std::vector<Half> halves;
  // Calls rank(the rest of the word, whether the role ends it) wherever the role occurs.
  const auto add = [&](std::string_view family, std::string_view role, size_t place,
                       const auto& rank) {
    for (size_t at = word.find(role); at != std::string::npos; at = word.find(role, at + 1)) {
      const std::string before = word.substr(0, at), after = word.substr(at + role.size());
      if (is_digit(role[0]) &&
          (before.empty() || is_digit(before.back()) || is_digit(after.c_str()[0])))
        continue;
      const Rank own = rank(before + after, after.empty());
      const bool any_filler_fits = own <= Rank::with_filler || own == Rank::roles;
      if (own != Rank::none)
        halves.push_back(
            {any_filler_fits ? std::string(family) : fmt::format("{} {}/{}", family, before, after),
             own, place});
    }
  };
  for (size_t place = 0;
       const std::string_view role : split(side == 0 ? kSources : kTargets, " ")) {
    add("", role, place++, [&](const std::string& stem, bool) {
      return stem.empty()                    ? Rank::bare
             : without_fillers(stem).empty() ? Rank::with_filler
                                             : rank_of_stem(stem, heading);
    });
  }
  if (word == (side == 0 ? "u" : "v")) halves.push_back({"u", Rank::with_filler, kMostColumns});
  for (const std::string_view pair : split(kRoles, " ")) {
    const std::string_view role = split(pair, "/")[side];
    add(pair, role, word == role ? 0 : 1, [](const std::string& stem, bool) {
      return without_fillers(stem).empty() ? Rank::roles : Rank::none;
    });
  }
  for (const std::string_view pair : split(kOrdinals, " ")) {
    add(pair, split(pair, "/")[side], 0, [&](const std::string& stem, bool is_last) {
      if (is_last && is_among(stem, kUsualStems)) return Rank::usual_stem;
      // After a merge in pandas, x and y are as often attributes.
      return std::max(rank_of_stem(stem, heading), pair == "x/y" ? Rank::doubtful : Rank::bare);
    });
  }
  // LDBC repeats a heading, and pandas then puts ".1" after the second.
  const std::string stem =
      side == 1 && word.ends_with('1') ? word.substr(0, word.size() - 1) : word;
  if (!stem.empty() && !is_digit(stem[0]))
    halves.push_back({'=' + stem, rank_of_stem(stem, heading), 0});
  return halves;
}

/// The column with the earliest of `choices`; a bare word goes before one with filler.
std::optional<u32> best_column(Header header, std::string_view choices) {
  for (const std::string_view choice : split(choices, " ")) {
    for (const bool bare : {true, false}) {
      const auto found = std::ranges::find_if(header, [&](const std::string& word) {
        const std::string normal = normal_form(word);
        return (bare ? normal : without_fillers(normal)) == choice;
      });
      if (found != header.end()) return static_cast<u32>(found - header.begin());
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<NamedPair> find_named_pairs(Header header) {
  const auto width = static_cast<u32>(std::min(header.size(), kMostColumns));
  std::multimap<std::string, std::pair<u32, Half>> targets;
  for (u32 column = 0; column < width; ++column) {
    for (const Half& half : halves_of(header[column], 1))
      targets.emplace(half.partner_key, std::pair(column, half));
  }
  std::multimap<std::tuple<Rank, size_t, size_t>, NamedPair> ranked;
  for (u32 a = 0; a < width; ++a) {
    for (const Half& source : halves_of(header[a], 0)) {
      for (auto [match, end] = targets.equal_range(source.partner_key); match != end; ++match) {
        const auto& [b, target] = match->second;
        // Alone, these are as often times or positions.
        const bool is_span = source.rank == Rank::bare && target.rank == Rank::bare &&
                             (normal_form(header[a]) == "start" || normal_form(header[b]) == "end");
        const Rank rank = is_span ? Rank::doubtful : std::max(source.rank, target.rank);
        if (a != b && rank != Rank::none && (a < b || !source.partner_key.starts_with('=')))
          ranked.emplace(std::tuple(rank, source.place, target.place),
                         NamedPair{a, b, rank < Rank::doubtful, rank <= Rank::with_filler});
      }
    }
  }
  std::vector<NamedPair> pairs;
  for (const auto& [rank, pair] : ranked) pairs.push_back(pair);
  return pairs;
}

std::vector<NamedPair> columns_by_side(Header header, u32 source, u32 target) {
  const auto sides = [&](u32 a, u32 b) {
    const std::string first = heading_form(header[a]), second = heading_form(header[b]);
    const size_t start = std::ranges::mismatch(first, second).in1 - first.begin();
    std::pair own(first.substr(start), second.substr(start));
    while (!own.first.empty() && own.second.ends_with(own.first.back())) {
      own.first.pop_back();
      own.second.pop_back();
    }
    return own;
  };
  std::vector<NamedPair> pairs;
  if (std::max(source, target) >= header.size()) return pairs;
  const auto wanted = sides(source, target);
  const auto width = static_cast<u32>(std::min<size_t>(header.size(), 64));
  for (u32 a = 0; a < width && !wanted.first.empty(); ++a) {
    for (u32 b = 0; b < width; ++b) {
      if (a != source && b != target && sides(a, b) == wanted) pairs.push_back({a, b});
    }
  }
  return pairs;
}

bool is_series(Header header) {
  const auto stem = [&](size_t from_end) {
    std::string word = header[header.size() - from_end];
    std::erase_if(word, is_digit);
    return word;
  };
  return header.size() >= 3 && stem(1) == stem(2) && stem(2) == stem(3);
}

bool names_end(std::string_view word) {
  const std::string form = heading_form(word);
  return is_among(without_fillers(form), kSources) || is_among(without_fillers(form), kTargets);
}

bool names_vertex(std::string_view word) {
  return !names_attribute(word) && (std::ranges::any_of(tokens_of(word), is_vertex_word) ||
                                    is_vertex_word(without_fillers(normal_form(word))));
}

bool names_group(std::string_view word) {
  return has_token_among(word, "cluster community group bucket band family set team component");
}

bool names_scope(std::string_view word) {
  return has_token_among(word, "dataset table type kind db database namespace system collection");
}

bool names_index(std::string_view word) {
  return normal_form(word).empty() || is_among(normal_form(word), kRowIndices);
}

bool names_attribute(std::string_view word) {
  std::vector<std::string> tokens = tokens_of(word);
  if (tokens.size() > 1 && is_among(tokens.back(), "x y")) tokens.pop_back();
  return tokens.empty() || names_index(word) || weight_preference(word) > 0 ||
         is_among(tokens.back(), kAttributes);
}

bool is_column_word(std::string_view word) {
  static const std::vector<std::string_view> roles = split(kRoles, " /");
  size_t words = 0;
  for (const std::string& token : tokens_of(word)) {
    if (token.size() == 1) continue;
    const std::string_view core = without_fillers(token);
    const auto is_known = [](std::string_view own) {
      return is_vertex_word(own) || is_among(own, kSources) || is_among(own, kTargets) ||
             is_among(own, kAttributes) || (own.size() > 3 && std::ranges::count(roles, own) > 0);
    };
    if (!core.empty() && !is_known(core) && !is_known(token) &&
        !(token.ends_with('s') && is_known(std::string_view(token).substr(0, token.size() - 1))))
      return false;
    ++words;
  }
  return words > 0;
}

bool name_two_kinds(std::string_view first, std::string_view second) {
  const auto is = [](std::string_view word, std::string_view list) {
    return has_token_among(word, list) || is_among(without_fillers(normal_form(word)), list);
  };
  return (is(first, kPeople) && is(second, kThings)) || (is(first, kThings) && is(second, kPeople));
}

std::optional<u32> find_weight_column(Header header) {
  std::optional<u32> found;
  int best = 1;
  for (u32 column = 0; column < std::min(header.size(), kMostColumns); ++column) {
    if (weight_preference(header[column]) < best) continue;
    best = weight_preference(header[column]);
    found = column;
  }
  return found;
}

std::optional<u32> find_vertex_column(Header header) {
  return best_column(header, "vertex node nodeid vertexid id name");
}

std::optional<u32> find_group_column(Header header) { return best_column(header, kGroups); }

std::optional<u32> column_called(Header header, std::string_view wanted) {
  auto found = std::ranges::find(header, wanted);
  if (found == header.end()) {
    found = std::ranges::find_if(header, [&](const std::string& word) {
      return !normal_form(word).empty() && normal_form(word) == normal_form(wanted);
    });
  }
  if (found == header.end()) return std::nullopt;
  return static_cast<u32>(found - header.begin());
}

}  // namespace shardscan
