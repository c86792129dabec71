#pragma once

#include "read/sniff/table.hpp"

// The words that people head columns with. Each names_x(word) says whether a heading denotes an x.
namespace shardscan {

/// Two columns whose headings belong together, such as src_ip and dst_ip, or drug1 and drug2.
struct NamedPair {
  u32 source = 0, target = 0;
  /// Whether the words name vertices. Others, such as start and end, need the values' support.
  bool names_vertices = false;
  /// Whether they say nothing but that these are the ends, as source and target do.
  bool is_bare = false;
};
/// The likeliest first.
std::vector<NamedPair> find_named_pairs(Header header);
/// The other pairs whose headings differ as those of this pair do: city_l and city_r beside id_l
/// and id_r, or lender_age and borrower_age beside lender and borrower.
std::vector<NamedPair> columns_by_side(Header header, u32 source, u32 target);

/// Whether the last three headings differ only in their numbers.
bool is_series(Header header);

/// Source, target and the like.
bool names_end(std::string_view word);
/// A user, a gene or another thing that graphs are made of.
bool names_vertex(std::string_view word);
bool names_group(std::string_view word);
/// What ids may be unique within, such as a dataset.
bool names_scope(std::string_view word);
bool names_index(std::string_view word);
/// Something about an edge or a row: a time, a weight, a type, an index.
bool names_attribute(std::string_view word);
/// Whether the word is made of those that head columns, and so is hardly a vertex's name.
bool is_column_word(std::string_view word);
/// Whether the words name two different kinds of thing, such as a user and an item.
bool name_two_kinds(std::string_view first, std::string_view second);

std::optional<u32> find_weight_column(Header header);
/// In a table of vertices: the column that names them, and the one that gives their group.
std::optional<u32> find_vertex_column(Header header);
std::optional<u32> find_group_column(Header header);

/// The column that the user means by `wanted`, in any letter case.
std::optional<u32> column_called(Header header, std::string_view wanted);

}  // namespace shardscan
