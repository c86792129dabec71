#include "read/plan/planning.hpp"

#include "read/formats/format.hpp"
#include "read/plan/foreign.hpp"
#include "read/stream/open_text.hpp"
#include "read/table/column_profile.hpp"
#include "read/table/column_words.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

constexpr size_t kHeadBytes = 128 * kKiB, kMostOutlinedCells = 8;

/// Enough whole lines to get past any comments and see some rows.
Head peek_lines(Lookahead& text) {
  constexpr int kRows = 8;
  for (size_t bytes = kHeadBytes;; bytes *= 4) {
    // A pipe may have given more, and the head must not depend on that.
    const std::string_view all = text.peek(bytes + 1), start = all.substr(0, bytes);
    if (all.size() <= bytes) return {start, true};
    const std::string_view lines = start.substr(0, whole_lines(start));
    int rows = 0;
    for (std::string_view rest = lines; !rest.empty() && rows < kRows;) {
      const std::string_view line = trim(take_line(rest));
      rows += line.empty() || line.starts_with('#') || line.starts_with('%') ? 0 : 1;
    }
    if (rows == kRows) return {lines, false};
    // XML, GML and JSON may come as one line.
    if (bytes > kLongestRow || start.find('\0') != std::string_view::npos)
      return {rows < 2 ? start : lines, false};
  }
}

const Format* recognised(Probe& probe, bool among_binary) {
  const bool has_columns = !probe.options().columns.empty();
  for (const Format* format : all_formats()) {
    // Columns that the user names settle it for the formats that are told by their shape.
    const bool is_ruled_out = has_columns && !format->has_columns && !format->has_attributes &&
                              format != &kMatrixMarket && !format->is_binary;
    if (format == &kMetis && !has_columns) refuse_foreign_text(probe);
    if (format->is_binary == among_binary && format->recognises != nullptr && !is_ruled_out &&
        format->recognises(probe))
      return format;
    if (among_binary && !format->is_binary) break;
  }
  return among_binary ? nullptr : &kEdgeList;
}

void check_options(const Format& format, const Request& request) {
  const ReadOptions& options = request.options;
  if (!options.columns.empty() && !format.has_columns)
    bad_line(0, "--columns is for edge lists, and this is {}", format.name);
  if (format.has_attributes) return;
  if (!options.name_from.empty() || !request.label_attribute.empty()) {
    bad_line(0, "{} is for GML, GraphML, GEXF, Pajek and node-link JSON, and this is {}",
             options.name_from.empty() ? "--truth-from" : "--name-from", format.name);
  }
}

using Contents = Outline::Contents;

/// The readers of XML and JSON take on any document, so their choice shows nothing.
bool has_marks_of_graph(const Part& part, std::string_view head) {
  const auto has_any = [&](std::string_view marks) {
    return std::ranges::any_of(split(marks, " "), [&](std::string_view mark) {
      return head.find(mark) != std::string_view::npos;
    });
  };
  if (!part.refusal.empty() || is_among(part.format_name, "edgelist lgl sif graphalytics"))
    return false;
  if (is_among(part.format_name, "graphml gexf")) return has_any("<graphml <gexf");
  return !is_among(part.format_name, "jsonl node-link") || has_any(R"("target" "dst" "to" [[)");
}

Contents contents_of_table(SampleRows rows, const Heading& heading) {
  const auto [narrowest, widest] = width_range(rows);
  const ColumnProfile first = profile_column(rows, 0), second = profile_column(rows, 1);
  if (widest == 1) return first.is_distinct() ? Contents::vertices : Contents::other;
  if (narrowest < 2 || (first.kind == ColumnProfile::Kind::text && widest > narrowest + 1))
    return Contents::other;
  if (!first.is_distinct()) return Contents::rows;
  const bool is_described =
      widest > 4 || (heading.names_columns() && find_vertex_column(heading.words));
  const bool has_other_values = first.kind != second.kind ||
                                (is_described && 4 * count_common(first, second) < second.filled);
  return has_other_values ? Contents::vertices : Contents::keyed_rows;
}

Outline outline_of(Probe& probe) {
  const SampleRows rows = probe.body();
  const Heading& heading = probe.heading();
  const bool names_ends = heading.names_columns() && !find_named_pairs(heading.words).empty();
  Outline outline;
  std::string_view start = probe.head().text.substr(0, kKiB);
  outline.first_line = take_line(start);
  outline.rows = rows.size();
  outline.delimiter = probe.sample().dialect.delimiter;
  outline.has_header = heading.names_columns();
  outline.is_keyed = !names_ends && profile_column(rows, 0).is_distinct();
  if (rows.empty()) return outline;
  outline.contents = names_ends ? Contents::edges : contents_of_table(rows, heading);
  outline.begins_with_numbers = is_number(rows[0].field(0));
  outline.width = width_range(rows).second;
  if (!outline.is_keyed) return outline;
  for (size_t at = 0; at < kMostOutlinedCells; ++at) {
    if (at < rows.size()) outline.keys.emplace_back(rows[at].field(0));
    if (at < rows[0].width()) outline.first_row.emplace_back(rows[0].field(at));
  }
  return outline;
}

u64 estimate_edges(const Part& part, std::string_view head) {
  if (!part.is_plain() || part.format().read_groups != nullptr) return 0;
  // A header's claim counts only as far as the file could bear it out.
  if (&part.format() != &kEdgeList) return std::min(part.layout.entries, part.source.bytes / 4);
  const u64 rows = count_line_ends(head);
  // Ids, and so rows, tend to grow longer through a file.
  return rows > 0 ? part.source.bytes / (2 * head.size() / rows + 1) : 0;
}

void plan_with(Part& part, const Format& format, Probe& probe) {
  check_options(format, probe.request());
  part.format_name = format.name;
  part.layout = format.plan(probe);
  part.likely_edges = estimate_edges(part, probe.head().text);
}

/// Returns the content, from its start.
OpenText plan(Part& part, std::span<const Source> siblings, const Request& request,
              Opener& opener) {
  const Source& source = part.source;
  const bool is_table =
      request.lists_vertices || (request.labels && request.label_attribute.empty());
  const Format* format = is_table ? &kEdgeList : format_named(request.options.format);
  // Bits and raw numbers may begin like compressed data.
  const bool may_mislead =
      (format != nullptr && format->is_binary && format->recognises == nullptr) ||
      (source.extension() == "graph" &&
       Probe(part, {}, siblings, request, opener).companion(source.stem() + ".properties"));
  OpenText opened = may_mislead && compression_named_by(source.inner_path) == Compression::none
                        ? OpenText{std::make_unique<Lookahead>(opener.open(source))}
                        : open_bytes(opener.open(source), source.name());
  part.compression = opened.compression;

  Probe bytes(part, {opened.text->peek(kHeadBytes).substr(0, kHeadBytes)}, siblings, request,
              opener);
  if (format == nullptr || !format->is_binary) refuse_foreign_bytes(bytes.head().text);
  // Some requests say what the rows mean, and leave open how they are stored.
  if (format == nullptr || is_table || is_among(request.options.format, "groups neighbours")) {
    const Format* const binary = recognised(bytes, true);
    if (format == nullptr || (binary == &kNpy && !is_table) ||
        (binary != nullptr && binary->has_columns && format != &kNeighbours))
      format = binary;
  }
  if (format != nullptr && format->is_binary) {
    part.format_name = format->name;
    try {
      plan_with(part, *format, bytes);
    } catch (const LineError& error) {
      if (!bytes.rendered()) throw;
      part.refusal = error.message(source.name());
    }
    part.row_groups = std::move(bytes.row_groups);
    if (Probe* const table = bytes.rendered()) {
      part.outline = outline_of(*table);
    } else {
      part.outline.contents = Contents::edges;
    }
    return opened;
  }

  decode_text(opened, source.name(), request.options.encoding);
  part.transcoded = !opened.encoding.empty();
  part.mark_bytes = opened.mark_bytes;
  Probe text(part, peek_lines(*opened.text), siblings, request, opener);
  refuse_unknown_bytes(text.head().text);
  try {
    plan_with(part, format != nullptr ? *format : *recognised(text, false), text);
  } catch (const LineError& error) {
    // The other parts may yet show how it is read.
    if (!text.is_sampled()) throw;
    part.refusal = error.message(source.name());
  }
  if (text.is_sampled()) part.outline = outline_of(text);
  if (has_marks_of_graph(part, text.head().text)) part.outline.contents = Contents::edges;
  return opened;
}

}  // namespace

Part plan_part(const Source& source, std::span<const Source> siblings, const Request& request,
               Opener& opener, std::unique_ptr<Lookahead>& kept_open) {
  Part part;
  part.source = source;
  try {
    OpenText opened = plan(part, siblings, request, opener);
    std::string& description = part.layout.description;
    if (part.transcoded) description.insert(0, opened.encoding + ", ");
    if (part.compression != Compression::none)
      description.insert(0, fmt::format("{}, ", name_of(part.compression)));
    if (!source.can_reopen) kept_open = std::move(opened.text);
  } catch (const LineError& error) {
    part.refusal = error.message(source.name());
  }
  return part;
}

}  // namespace shardscan
