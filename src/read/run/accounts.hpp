#pragma once

#include "base/omission.hpp"
#include "base/reporter.hpp"
#include "read/parse/sink.hpp"

// Records which files and rows were left out, and tells the user.
namespace shardscan {

/// Adds the rows that a part's spec leaves out, and those that its parser has counted as left out.
void account_for_rows(const std::string& file, const Spec& spec, const Counts& counts,
                      std::vector<Omission>& left_out);

/// Gives one notice for each reason.
void report_left_out(const Reporter& reporter, std::span<const Omission> left_out);

}  // namespace shardscan
