#include "shardscan/version.hpp"

namespace shardscan {

std::string_view version() { return SHARDSCAN_VERSION; }

}  // namespace shardscan
