#include "read/run/accounts.hpp"

#include <map>

#include "read/io/listing.hpp"

namespace shardscan {

void account_for_rows(const std::string& file, const Spec& spec, const Counts& counts,
                      std::vector<Omission>& left_out) {
  for (const std::string& reason : spec.left_out) left_out.push_back({file, reason, 1});
  for (const auto& [what, reason] :
       {std::pair{kMissingEnds, message("an end is missing (see {})", option::missing)},
        {kMarkedLines, message("taken for comments (see {})", option::comments)},
        {kRepeatedHeaders, "a header among the rows"},
        {kLeadingLines, "text above the first section"}}) {
    if (counts[what] > 0) left_out.push_back({file, reason, counts[what]});
  }
}

void report_left_out(const Reporter& reporter, std::span<const Omission> left_out) {
  std::map<Message, std::pair<std::vector<std::string>, u64>> by_reason;
  for (const Omission& own : left_out) {
    auto& [files, rows] = by_reason[own.reason];
    files.push_back(own.file);
    rows += own.rows;
  }
  for (const auto& [reason, own] : by_reason) {
    const auto& [files, rows] = own;
    reporter.notice(message("left out {}{}: {}",
                            rows == 0 ? "" : describe_count(rows, "row") + " of ",
                            describe_several(files), reason));
  }
}

}  // namespace shardscan
