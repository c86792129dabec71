#pragma once

#include <string_view>

namespace shardscan {

std::string_view version();

}  // namespace shardscan
