#pragma once

#include <map>
#include <string>

#include "read/io/byte_source.hpp"

namespace shardscan {

using Properties = std::map<std::string, std::string>;

/// Java's lines of "key=value", from the first mebibyte. Keys are given in lower case.
Properties read_properties(Lookahead& text);

}  // namespace shardscan
