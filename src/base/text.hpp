#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"

namespace shardscan {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }

/// Digits only, below 2^64.
std::optional<u64> parse_unsigned(std::string_view text);
/// As parse_unsigned, and with no leading zero: the names that print back as they were written.
std::optional<u64> parse_plain_decimal(std::string_view text);
/// Any floating-point spelling, "nan" and "inf" included, with a decimal point or comma.
std::optional<double> parse_real(std::string_view text);

std::string_view trim(std::string_view text);
std::string to_lower(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);
/// The pieces between any of the separators, empty ones too.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);
/// Whether `word` is one of the words of `list`, which has single spaces between them.
bool is_among(std::string_view word, std::string_view list);

/// "1.5 GiB"
std::string describe_bytes(u64 bytes);
/// "1,049,866"
std::string describe_count(u64 count);
/// "1 rank", "2 ranks"; the plural adds an s unless given.
std::string describe_count(u64 count, std::string_view singular, std::string_view plural = {});
/// "12.5%"
std::string describe_share(u64 part, u64 whole);
/// Input quoted for a message: shortened, and with control characters made visible.
std::string excerpt(std::string_view text);
/// The system's words for the current errno.
std::string describe_errno();

}  // namespace shardscan
