#include "read/run/first_row.hpp"

namespace shardscan {
namespace {

/// Whether the row, two plain decimals, gives the file's vertex and row counts.
bool is_size_line(Spec& spec, const FirstRowEvidence& seen) {
  // In a shorter file, a first row could match the counts by chance.
  constexpr u64 kLeastRows = 100;
  std::vector<std::string_view> numbers = split(spec.doubtful_row, " \t,;|\"\x01");
  std::erase(numbers, "");
  const auto vertices = parse_unsigned(numbers.front()), rows = parse_unsigned(numbers.back());
  if (rows != seen.rows_of_all_parts && rows != seen.own[kRows]) return false;
  const bool matches = vertices == seen.count_vertices(), is_long = rows >= kLeastRows - 1;
  if (matches != is_long) {
    spec.notices.push_back(
        message("the first row, {}, was read as an edge; if it gives the sizes, pass {}",
                excerpt(spec.doubtful_row), option::header("yes")));
  }
  return matches && is_long;
}

}  // namespace

bool settle_first_row(Spec& spec, const FirstRowEvidence& evidence) {
  const Counts& own = evidence.own;
  const auto refuse = [&] {
    bad_line(spec.lines_before, "{} may be a header or an edge: pass {} if it is a header, or {}",
             excerpt(spec.doubtful_row), option::header("yes"), option::header("no"));
  };
  if (spec.doubt == Doubt::size_line) {
    if (!is_size_line(spec, evidence)) return true;
    spec.left_out.push_back(fmt::format("line {} gives the sizes", spec.lines_before));
    return false;
  }
  if (spec.doubt == Doubt::likely_edge) {
    // Unless the graph is in many pieces, a pair that is joined to nothing else is rare.
    constexpr u64 kLeastRows = 8;
    if (own[kHeaderWords] == 0 &&
        (evidence.request.lists_groups() ||
         (evidence.is_first_part && own[kRows] >= kLeastRows &&
          10 * (evidence.rows_of_all_parts + 1) >= 9 * evidence.count_vertices())))
      refuse();
    return true;
  }
  if (own[spec.doubt == Doubt::above_numbers ? kTextRows : kHeaderWords] == 0) return false;
  if (evidence.needs_weights) refuse();
  spec.notices.push_back(message(
      "later rows have such names too, so the first row was read as an edge after all (see {})",
      option::header));
  return true;
}

}  // namespace shardscan
