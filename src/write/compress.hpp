#pragma once

#include <vector>

#include "base/compression.hpp"
#include "write/text.hpp"

namespace shardscan {

/// This rank's frames of the compressed text, as write_text takes it. A frame holds a fixed run of
/// the items, whichever ranks have them, and all threads compress.
std::vector<std::string> compress_text(Comm& comm, Compression compression, std::string_view header,
                                       u64 items, FormatItems format);

}  // namespace shardscan
