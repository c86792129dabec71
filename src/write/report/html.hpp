#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"

namespace shardscan {

/// Text made safe for an element or a quoted attribute, and cut to `longest` characters.
std::string escape(std::string_view text, size_t longest = 200);

/// The colour of the n-th series or cluster.
std::string colour(size_t n);

/// Rows are markup. Columns are right-aligned, but for those marked 'l' in `alignment`.
std::string table(const std::vector<std::string>& headings,
                  const std::vector<std::vector<std::string>>& rows, std::string_view alignment);

/// A card with a title and an explanation. A wide one takes a whole row of the page.
std::string card(std::string_view title, std::string_view explanation, std::string_view body,
                 bool wide = false);

std::string svg(double width, double height, std::string_view label, std::string_view body);

/// A coloured square and its meaning.
std::string legend_entry(std::string_view fill, std::string_view text);

std::string page(std::string_view title, std::string_view body);

}  // namespace shardscan
