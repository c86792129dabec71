#pragma once

#include <memory>
#include <string>

#include "base/compression.hpp"
#include "read/io/byte_source.hpp"

namespace shardscan {

/// A file's content, with what had to be undone to get at it.
struct OpenText {
  std::unique_ptr<Lookahead> text;
  Compression compression = Compression::none;
  /// Empty if there was none to undo.
  std::string encoding{};
  /// The length of the byte-order mark that was skipped.
  size_t bom_bytes = 0;
};

/// Undoes the compression that the content shows, on `threads` threads if the library can.
OpenText open_bytes(Bytes bytes, const std::string& name, int threads = 1);

/// Goes on to make UTF-8 of it. `encoding` is "auto", or the one that the user named.
void decode_text(OpenText& opened, const std::string& name, const std::string& encoding);

}  // namespace shardscan
