// Tables in which row i belongs to vertex i: dense matrices, and nearest neighbours.
#include <set>

#include "read/parse/cells.hpp"
#include "read/parse/sink.hpp"
#include "read/sniff/columns.hpp"
#include "read/sniff/delimiter.hpp"
#include "read/sniff/formats.hpp"
#include "read/sniff/headings.hpp"

namespace shardscan {
namespace {

bool is_cell(std::string_view field) {
  return field.empty() || is_number(field) || is_missing_marker(field);
}

/// The first row's labels, if it heads rows that have one of their own. The corner may be left out.
std::span<const std::string> labels_of(SampleRows rows) {
  const std::span<const std::string> top = std::span(rows[0].fields).first(rows[0].width());
  const size_t width = std::max(width_range(rows.subspan(1)).second, top.size());
  return top.subspan(top.size() == width && !top.empty() ? 1 : 0);
}

/// Whether the labels beside the rows are those above the columns. A few rows may be damaged.
bool is_labelled(const SampledTable& table) {
  const SampleRows rows = table.rows;
  if (rows.size() < 3) return false;
  const std::span<const std::string> labels = labels_of(rows);
  const std::set<std::string_view> known(labels.begin(), labels.end());
  std::set<std::string_view> seen;
  const auto fits = [&](const SampleRow& row) {
    return known.contains(row.field(0)) && seen.insert(row.field(0)).second &&
           std::all_of(row.fields.begin() + 1, row.fields.end(), is_cell);
  };
  // An edge list of three or four small numbers could pass too.
  const bool has_corner = rows[0].width() == labels.size() || !is_number(rows[0].field(0));
  return labels.size() >= 3 && known.size() == labels.size() && has_corner &&
         std::ranges::count_if(rows.subspan(1), fits) >=
             std::ssize(rows) - 1 - std::ssize(rows) / 5;
}

Spec spec_below_top(const SampledTable& table, bool has_header, BodySpec body,
                    std::string description) {
  return spec_below(table, has_header ? Preamble{{}, table.rows[0].line, 1} : Preamble(),
                    std::move(body), std::move(description));
}

Spec sniff_matrix(const SampledFile& file) {
  const SampledTable& table = file.table;
  const SampleRows rows = table.rows;
  MatrixSpec body{table.dialect};
  const std::string description =
      "matrix separated by " + describe_delimiter(table.dialect.delimiter);
  if (rows.empty()) return {body, description, true};

  body.labels_match = is_labelled(table);
  const SampleRow &top = rows[0], &last = rows.back();
  const bool has_header =
      file.options.header != "no" && rows.size() > 1 &&
      (body.labels_match || file.options.header == "yes" || top.field(0).empty() ||
       !std::all_of(top.fields.begin() + 1, top.fields.end(), is_cell) ||
       (table.is_whole && rows.size() == top.width() + 1));
  body.has_row_labels = body.labels_match || !is_cell(last.field(0)) ||
                        (has_header && (top.field(0).empty() || last.width() > top.width()));
  if (!has_header && body.has_row_labels)
    bad_line(0, "the matrix has labels beside its rows but none above its columns");
  const auto labels =
      body.has_row_labels ? labels_of(rows) : std::span(top.fields).first(top.width());
  if (has_header) body.labels.assign(labels.begin(), labels.end());
  body.size = has_header ? labels.size() : last.fields.size();
  Spec spec =
      spec_below_top(table, has_header, body, (has_header ? "labelled " : "") + description);
  spec.weighted = true;
  spec.vertices = has_header ? 0 : body.size;
  return spec;
}

bool is_row_number(const SampleRow& row, size_t column, u64 number) {
  return parse_real(row.field(column)) == static_cast<double>(number);
}

/// pandas heads unnamed columns with 0, 1 and so on, which could also be the neighbours of vertex
/// 0.
bool has_header(const SampledTable& table, const ReadOptions& options) {
  const SampleRows rows = table.rows;
  if (options.header != "auto") return options.header == "yes";
  const SampleRow& top = rows[0];
  if (top.field(0).empty() || !(is_number(top.field(0)) || is_missing_marker(top.field(0))))
    return true;
  if (!is_count_from_zero(top) || table.dialect.delimiter == kBlanks || rows.size() < 3)
    return false;
  // Many tables list each vertex first among its own neighbours.
  for (const u64 shift : {0, 1}) {
    if (is_row_number(rows[1], 0, 1 - shift) && is_row_number(rows[2], 0, 2 - shift))
      return shift == 1;
  }
  const auto names_last_row = [&](const SampleRow& row) {
    return std::ranges::count(row.fields, std::to_string(rows.size() - 1)) > 0;
  };
  if (table.is_whole && std::ranges::any_of(rows, names_last_row)) return false;
  bad_line(top.line, "{} may be a header or the neighbours of vertex 0: pass {} or {}",
           excerpt(top.text), option::header("yes"), option::header("no"));
}

Spec sniff_neighbours(const SampledFile& file) {
  const SampledTable& table = file.table;
  NeighboursSpec body{table.dialect};
  const char* const description = "a row of neighbours for each vertex";
  if (table.rows.empty()) return {body, description};
  const bool is_headed = has_header(table, file.options);
  const SampleRows rows = std::span(table.rows).subspan(is_headed ? 1 : 0);
  body.width = table.rows[0].fields.size();
  if (rows.empty()) return spec_below_top(table, is_headed, body, description);
  // R's write.table leaves its row names without a heading.
  const bool lacks_corner =
      is_headed && rows[0].fields.size() == body.width + 1 && rows[0].field(0) == "1";
  body.width += lacks_corner ? 1 : 0;
  body.has_row_labels = is_headed && (lacks_corner || table.rows[0].field(0).empty() ||
                                      find_vertex_column(table.rows[0].fields) == 0U);
  const auto holds = [&](SampleRows some, std::string_view cell) {
    return count_rows(some, [&](const SampleRow& row) {
             return std::count(row.fields.begin() + (body.has_row_labels ? 1 : 0), row.fields.end(),
                               cell) > 0;
           }) > 0;
  };
  if (const std::string_view last = rows[0].fields.back();
      is_headed && !last.empty() && std::ranges::none_of(rows[0].fields, is_number) &&
      !holds(rows.subspan(1), last)) {
    bad_line(rows[0].line,
             "{} may be a second header, or a vertex without neighbours: remove it, or write -1 in "
             "its cells",
             excerpt(rows[0].text));
  }
  // A longer table may yet show that it is counted from 1.
  if (!holds(rows, "0") &&
      (body.has_row_labels ? rows[0].field(0) == "1"
                           : table.is_whole && holds(rows, std::to_string(rows.size()))))
    body.first_vertex = 1;
  return spec_below_top(
      table, is_headed, body,
      description + std::string(body.first_vertex == 1 ? ", counted from 1" : ""));
}

}  // namespace

constexpr Sniffer kMatrix{"matrix", [](const SampledFile& file) { return is_labelled(file.table); },
                          sniff_matrix};
constexpr Sniffer kNeighbours{"neighbours", nullptr, sniff_neighbours};

}  // namespace shardscan
