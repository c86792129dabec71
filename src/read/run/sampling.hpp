#pragma once

#include "read/sniff/file.hpp"

namespace shardscan {

/// Takes a sample of a source, with any compression and encoding undone, and has it sniffed.
/// `siblings` are all the sources of the input. The content of a source that cannot be opened again
/// is left in `kept_open`. A LineError becomes Finding::refusal, since the file may be no part.
Finding examine_file(const Source& source, std::span<const Source> siblings, const Request& request,
                     Opener& opener, std::unique_ptr<Lookahead>& kept_open);

/// Fails if the file is in a binary format that is known and not read.
void refuse_foreign_file(const Source& source);

}  // namespace shardscan
