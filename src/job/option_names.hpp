#pragma once

#include <string>
#include <string_view>
#include "shardscan/resources.hpp"

namespace shardscan {

/// Messages are written with the command line's flags. This puts the caller's own terms in their
/// place, so that "pass --header yes" becomes `pass header="yes"` for Python.
std::string with_option_names(std::string_view message, OptionNames names);

}  // namespace shardscan
