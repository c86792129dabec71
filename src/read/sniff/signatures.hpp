#pragma once

#include "read/sniff/sample.hpp"

// Formats that are known but not read. Each function throws LineError with the format's name and
// a way to convert the file.
namespace shardscan {

/// Formats that are zip archives, by the name of a member.
void refuse_foreign_member(const Source& member);
/// By the magic number at the start of binary content.
void refuse_foreign_bytes(const Sample& sample);
/// Text that would pass for a table or a document, and give a wrong graph.
void refuse_foreign_text(const Sample& sample);

}  // namespace shardscan
