#pragma once

#include <string_view>
#include <vector>

namespace shardscan {

/// The vertex and its neighbours, without the brackets, quotes and arrows around them.
void split_list(std::string_view line, std::string_view separators,
                std::vector<std::string_view>& names);

}  // namespace shardscan
