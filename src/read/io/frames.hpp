#pragma once

#include <optional>
#include <string>

#include "base/compression.hpp"
#include "read/io/byte_source.hpp"

// A compressed file may be several frames that decompress independently: gzip members, zstd frames,
// xz streams, or bzip2's blocks. Nothing lists them, so they are found by their magic numbers,
// which can also turn up by chance. The range before a false start then fails to decompress.
// The positions of frames are in bits, since bzip2's blocks are not byte-aligned.
namespace shardscan {

struct CompressedFile {
  std::string path;
  u64 bytes = 0;
  Compression compression = Compression::none;
};

/// The bit offset of the first frame that starts in the bytes [begin, end). It may miss one near
/// damaged data.
std::optional<u64> find_frame(const CompressedFile& file, u64 begin, u64 end);

/// The lines that belong to the frames in the bits [begin, end): those after their first LF, up to
/// the first LF of the frames that follow. At the file's start, `skipped` bytes are left out
/// instead.
Bytes open_lines_of_frames(const CompressedFile& file, u64 begin, u64 end, u64 skipped);

}  // namespace shardscan
