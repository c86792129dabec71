#pragma once

#include "base/message.hpp"

// The options that errors, notices and advice name.
namespace shardscan::option {

inline constexpr Option epsilon{"epsilon", "Parameters::epsilon"};
inline constexpr Option mu{"mu", "Parameters::mu"};
inline constexpr Option similarity{"similarity", "Parameters::similarity"};
inline constexpr Option score{"score", "Parameters::score"};
inline constexpr Option min_cluster_size{"min-cluster-size", "Parameters::min_cluster_size"};
inline constexpr Option max_cluster_size{"max-cluster-size", "Parameters::max_cluster_size"};
inline constexpr Option format{"format", "ReadOptions::format"};
inline constexpr Option header{"header", "ReadOptions::header"};
inline constexpr Option columns{"columns", "ReadOptions::columns"};
inline constexpr Option delimiter{"delimiter", "ReadOptions::delimiter"};
inline constexpr Option encoding{"encoding", "ReadOptions::encoding"};
inline constexpr Option comments{"comments", "ReadOptions::comments"};
inline constexpr Option min_weight{"min-weight", "ReadOptions::min_weight"};
inline constexpr Option max_weight{"max-weight", "ReadOptions::max_weight"};
inline constexpr Option merge_weights{"merge-weights", "ReadOptions::merge_weights"};
inline constexpr Option where{"where", "ReadOptions::where"};
inline constexpr Option weight{"weight", "ReadOptions::weight"};
inline constexpr Option name_from{"name-from", "ReadOptions::name_from"};
inline constexpr Option names{"names", "ReadOptions::names"};
inline constexpr Option missing{"missing", "ReadOptions::missing"};
inline constexpr Option member{"member", "ReadOptions::member"};
inline constexpr Option vertex_list{"vertex-list", "ReadOptions::vertex_list"};
inline constexpr Option vertex_names{"vertex-names", "ReadOptions::vertex_names"};
inline constexpr Option max_group_size{"max-group-size", "ReadOptions::max_group_size"};
inline constexpr Option threads{"threads", "Resources::threads"};
inline constexpr Option buffer{"buffer", "Resources::buffer_bytes"};
inline constexpr Option kernel{"kernel", "Resources::kernel"};
inline constexpr Option output{"output"};
inline constexpr Option with{"with", "Options::with", "with_columns"};
inline constexpr Option export_graph{"export", "Options::export_graph"};
inline constexpr Option checkpoint{"checkpoint", "Options::checkpoint"};
inline constexpr Option previous{"previous", "Options::previous"};
inline constexpr Option changes{"changes", "Options::changes"};
inline constexpr Option first_new_id{"first-new-id", "Options::first_new_id"};
inline constexpr Option order{"order", "StoreOptions::order"};
inline constexpr Option method{"method", "IndexOptions::method"};
inline constexpr Option samples{"samples", "IndexOptions::samples"};
inline constexpr Option vertex{"vertex", "ExplainOptions::vertex"};
inline constexpr Option result{"result", "EvaluateOptions::result"};
inline constexpr Option result_column{"result-column", "Labels::columns", "result_columns"};
inline constexpr Option truth{"truth", "Labels::file"};
inline constexpr Option truth_columns{"truth-columns", "Labels::columns"};
inline constexpr Option truth_from{"truth-from", "Labels::attribute"};
inline constexpr Option truth_lists{"truth-lists", "Labels::lists"};

}  // namespace shardscan::option
