#pragma once

#include "read/plan/probe.hpp"

// Formats that are known but not read. Each throws LineError with a way to convert the file.
namespace shardscan {

/// By the marks at the start of the content.
void refuse_foreign_bytes(std::string_view start);
/// For content that is neither text nor a format that is read.
void refuse_unknown_bytes(std::string_view start);
/// Text that would pass for a table, and give a wrong graph.
void refuse_foreign_text(const Probe& probe);
/// By the name of a zip archive's member.
void refuse_foreign_member(std::string_view name);

}  // namespace shardscan
