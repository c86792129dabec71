#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"

// The words of a command line as values. Each fails as bad usage, and names the flag.
namespace shardscan {

double to_real(const std::string& flag, const std::string& text);
/// Also "1e9".
u64 to_count(const std::string& flag, const std::string& text, u64 least, u64 most);
/// "64K", "256MiB"
size_t to_bytes(const std::string& text);

/// The known word that `word` is probably a misspelling of, or an empty one.
std::string suggestion(std::string_view word, const std::vector<std::string>& known);

}  // namespace shardscan
