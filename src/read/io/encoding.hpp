#pragma once

#include <string>
#include <string_view>

#include "read/io/byte_source.hpp"

namespace shardscan {

/// The byte-order mark (BOM).
inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

/// The UTF-16 or UTF-32 form that a byte-order mark or a pattern of zeros shows, or empty.
std::string_view wide_encoding_of(std::string_view start);

/// Whether the system's iconv knows the encoding.
bool knows_encoding(const std::string& encoding);
/// Fails, as bad usage, unless it does.
void check_encoding(const std::string& encoding);
/// Converts to UTF-8. Fails, naming `name`, on bytes that the encoding does not allow.
Bytes transcode(std::unique_ptr<Lookahead> source, const std::string& encoding, std::string name);

bool is_utf8(std::string_view text);
void append_utf8(std::string& text, u32 code_point);
u32 windows_1252_code_point(u8 byte);
std::string from_windows_1252(std::string_view text);

}  // namespace shardscan
