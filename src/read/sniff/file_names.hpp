#pragma once

#include <string>
#include "read/io/source.hpp"

namespace shardscan {

// What a file's name suggests. A name may make the reader look closer or refuse, but a file is left
// out only if its contents agree.

/// The same for files whose names differ only in numbers and in the values of key=value folders.
std::string name_pattern(const Source& source);

/// A README, a checksum, a picture, or a job's marker.
bool is_named_as_document(const Source& source);

// These three take the part of a name_pattern that tells one family of files from the others.

/// Labels, features or names.
bool is_named_as_vertices(std::string_view pattern);
/// Data for predicting links keeps pairs that are no edges beside those that are.
bool is_named_as_non_edges(std::string_view pattern);
bool is_named_as_part(std::string_view pattern);

/// For each path, what in the part that it does not share with the others may name a vertex.
/// Nothing if that part counts a job's parts or periods of time.
std::vector<std::vector<std::string>> names_in_paths(std::span<const std::string_view> paths);
/// Drops the leading zeros of a number, so that 007 and 7 are one vertex.
std::string plain_name(std::string_view name);

}  // namespace shardscan
