#pragma once

#include "io/formats/document.hpp"
#include "io/formats/sink.hpp"

// The one place that knows all the text formats.
namespace shardscan {

std::string_view name_of(Format format);
/// Fails, as bad usage, on reading options that no file could satisfy. Spellings are made plain.
ReadOptions checked_options(ReadOptions options);

/// Peeks at the start of `text`, and tells its format from that and from the file's name.
Layout plan_text(Lookahead& text, const std::string& path, const Request& request,
                 const Layout* first_part = nullptr);

/// Whether any run of whole lines of the body can be parsed by itself.
constexpr bool is_line_based(Format format) { return format <= Format::matrix_market; }

/// For line-based formats. `records_before` counts METIS's vertex lines before the text.
void parse_lines(const Layout& layout, std::string_view text, u64 records_before,
                 bool rows_may_span_lines, Sink& sink);
/// For the others.
std::unique_ptr<DocumentParser> open_document(Format format, Lookahead& text, bool transcoded);

}  // namespace shardscan
