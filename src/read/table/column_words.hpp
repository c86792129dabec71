#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"

// The words that people head columns and name attributes with.
namespace shardscan {

using Header = std::span<const std::string>;

/// Lower case, and letters and digits only: "From Node ID" gives "fromnodeid".
std::string normal_form(std::string_view word);

/// Two columns whose headings belong together, such as src_ip and dst_ip, or drug1 and drug2.
struct NamedPair {
  u32 source = 0, target = 0;
  /// Whether the words name vertices. Others, such as start and end, need the values' support.
  bool is_plain = false;
};
/// The likeliest first.
std::vector<NamedPair> find_named_pairs(Header header);

bool names_source(std::string_view word);
bool names_target(std::string_view word);
/// Whether the word names something about an edge or a row: a time, a weight, a type, an index.
bool names_attribute(std::string_view word);
/// Whether the word is made of those that head columns, and so is hardly a vertex's name.
bool is_column_word(std::string_view word);
/// Whether the words name two different kinds of thing, such as a user and an item.
bool name_two_kinds(std::string_view first, std::string_view second);

/// 0 if the word does not name a weight; of several that do, the highest is the one meant.
int weight_preference(std::string_view word);
std::optional<u32> find_weight_column(Header header);

/// In a table of vertices: the column that names them, and the one that gives their group.
std::optional<u32> find_vertex_column(Header header);
std::optional<u32> find_group_column(Header header);

/// The column that the user means by `wanted`, in any letter case.
std::optional<u32> column_called(Header header, const std::string& wanted);

}  // namespace shardscan
