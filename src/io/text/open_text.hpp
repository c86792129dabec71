#pragma once

#include <memory>
#include <string>

#include "io/text/byte_source.hpp"

namespace shardscan {

/// A file's text, with what had to be undone to get at it.
struct OpenText {
  std::unique_ptr<Lookahead> text;
  /// Each is empty if there was none to undo.
  std::string compression, encoding;
  /// The length of the byte-order mark that was skipped.
  size_t mark_bytes = 0;
};

/// Undoes compression and wide encodings, both told from the content. `encoding` is "auto", or the
/// one that the user named.
OpenText open_text(Bytes bytes, const std::string& name, const std::string& encoding);

}  // namespace shardscan
