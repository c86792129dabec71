#include "read/files/shared_columns.hpp"

#include <map>

#include "read/formats/format.hpp"

namespace shardscan {
namespace {

/// Files with the same headings are read by the same columns: those of the best sample.
void share_named_columns(std::vector<Part>& parts, std::span<const size_t> chosen) {
  std::map<std::string, const Part*> models;
  for (const size_t index : chosen) {
    const Part& part = parts[index];
    const Part*& model = models[part.outline.first_line];
    if (part.refusal.empty() && (model == nullptr || part.outline.rows > model->outline.rows))
      model = &part;
  }
  for (const size_t index : chosen) {
    Part& part = parts[index];
    const Part* const model = models[part.outline.first_line];
    if (model == nullptr || !part.outline.has_header || part.format_name != model->format_name ||
        !model->layout.dialect.fixed_source.empty() || !part.layout.dialect.fixed_source.empty())
      continue;
    part.layout = model->layout;
    part.refusal.clear();
  }
}

}  // namespace

void share_columns(std::vector<Part>& parts, std::span<const size_t> chosen) {
  const auto evidence = [&](size_t index) {
    const Part& part = parts[index];
    const bool is_first_header =
        index == chosen[0] && part.outline.has_header && part.refusal.empty();
    return std::pair(is_first_header, part.outline.rows);
  };
  const Part lead = parts[*std::ranges::max_element(chosen, {}, evidence)];
  if (lead.refusal.empty() && lead.format().read_groups != nullptr)
    return share_named_columns(parts, chosen);
  if (!lead.refusal.empty() || !is_among(lead.format_name, "edgelist adjlist sif")) return;
  const Dialect& dialect = lead.layout.dialect;
  const bool is_list = lead.format_name != kEdgeList.name;
  for (const size_t index : chosen) {
    Part& part = parts[index];
    const Outline& outline = part.outline;
    const bool is_alike =
        outline.delimiter == lead.outline.delimiter &&
        (outline.width == lead.outline.width ||
         (lead.outline.has_header && outline.width > std::max(dialect.source, dialect.target)));
    const bool may_change = !part.refusal.empty() || part.format_name == kEdgeList.name;
    if (!may_change || outline.rows == 0 || !dialect.fixed_source.empty() ||
        !(is_list || is_alike) || (outline.has_header && part.layout.held == Held::nothing) ||
        part.source.name() == lead.source.name())
      continue;
    const bool agrees = part.refusal.empty() && !is_list && !lead.outline.has_header &&
                        part.layout.dialect.source == dialect.source &&
                        part.layout.dialect.target == dialect.target;
    if (agrees || part.layout.held == Held::likely_header ||
        part.layout.held == Held::above_numbers)
      continue;
    part.refusal.clear();
    part.format_name = lead.format_name;
    part.layout = lead.layout;
    part.layout.body_offset = part.layout.lines_before = 0;
    part.layout.held = Held::nothing;
  }
}

}  // namespace shardscan
