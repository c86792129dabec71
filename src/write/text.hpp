#pragma once

#include <string>
#include <string_view>

#include "comm/comm.hpp"

namespace shardscan {

/// Whether the path asks for comma-separated values, compressed or not.
bool names_csv(std::string_view path);

/// Says so if the path's ending promises another format than the table that it will hold.
void notice_misleading_name(const Comm& comm, const std::string& path);

/// Appends the text of the items [begin, end). It may be called more than once, on any thread.
using FormatItems = FunctionRef<void(u64 begin, u64 end, std::string& text)>;

/// Writes `header`, then the text of every rank's items in rank order, all ranks at once. It is
/// compressed if the path's ending says so, into the same bytes on any number of ranks.
void write_text(Comm& comm, const std::string& path, std::string_view header, u64 items,
                FormatItems format);

struct TextSection {
  std::string_view header;
  u64 items;
  FormatItems format;
};
/// How many short rows a thread formats at once.
inline constexpr u64 kItemsPerBlock = 2048;

/// Has rank 0 take the header, and then every rank's text in order, in pieces of whole items.
void gather_text(Comm& comm, const TextSection& section, u64 items_per_block,
                 FunctionRef<void(std::string_view)> take);

/// As write_text for each, into one file.
void write_sections(Comm& comm, const std::string& path,
                    std::initializer_list<TextSection> sections);

/// Writes rank 0's `text`.
void write_text(Comm& comm, const std::string& path, std::string_view text);

}  // namespace shardscan
