#include "write/export/export.hpp"

#include <fmt/format.h>
#include "base/compression.hpp"
#include "base/fail.hpp"
#include "store/output.hpp"
#include "write/result.hpp"
#include "write/text.hpp"

namespace shardscan {
namespace {

/// The pieces of a document, as patterns for fmt.
struct Markup {
  std::string_view opening;
  /// From a name and a type.
  std::string_view attribute;
  std::string_view integer, weight_attribute;
  /// From the weight attribute, if there are weights.
  std::string_view before_nodes;
  /// From a name and a cell; from an id and those values.
  std::string_view value, node;
  std::string_view before_edges;
  /// From the two ids, a number and a weight.
  std::string_view edge, weighted_edge;
  std::string_view closing;
};

constexpr Markup kGraphmlMarkup{
    .opening =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml "
        "xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n<key id=\"name\" for=\"node\" "
        "attr.name=\"name\" attr.type=\"string\"/>\n",
    .attribute = "<key id=\"{0}\" for=\"node\" attr.name=\"{0}\" attr.type=\"{1}\"/>\n",
    .integer = "int",
    .weight_attribute =
        "<key id=\"weight\" for=\"edge\" attr.name=\"weight\" attr.type=\"double\"/>\n",
    .before_nodes = "{}<graph edgedefault=\"undirected\">\n",
    .value = "<data key=\"{}\">{}</data>",
    .node = "<node id=\"{0}\"><data key=\"name\">{0}</data>{1}</node>\n",
    .before_edges = "",
    .edge = "<edge source=\"{0}\" target=\"{1}\"/>\n",
    .weighted_edge = "<edge source=\"{0}\" target=\"{1}\"><data key=\"weight\">{3}</data></edge>\n",
    .closing = "</graph>\n</graphml>\n"};

constexpr Markup kGexfMarkup{
    .opening =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<gexf xmlns=\"http://www.gexf.net/1.2draft\" "
        "version=\"1.2\">\n<graph defaultedgetype=\"undirected\" mode=\"static\">\n<attributes "
        "class=\"node\">\n",
    .attribute = "<attribute id=\"{0}\" title=\"{0}\" type=\"{1}\"/>\n",
    .integer = "integer",
    .weight_attribute = "",
    .before_nodes = "{}</attributes>\n<nodes>\n",
    .value = R"(<attvalue for="{}" value="{}"/>)",
    .node = "<node id=\"{0}\" label=\"{0}\"><attvalues>{1}</attvalues></node>\n",
    .before_edges = "</nodes>\n<edges>\n",
    .edge = "<edge id=\"{2}\" source=\"{0}\" target=\"{1}\"/>\n",
    .weighted_edge = "<edge id=\"{2}\" source=\"{0}\" target=\"{1}\" weight=\"{3}\"/>\n",
    .closing = "</edges>\n</graph>\n</gexf>\n"};

const Markup& markup_for(const std::string& path) {
  if (has_extension(without_compression(path), ".graphml")) return kGraphmlMarkup;
  if (has_extension(without_compression(path), ".gexf")) return kGexfMarkup;
  fail_usage("{} writes .graphml or .gexf, and {} is neither", option::export_graph, path);
}

/// The length of the character at the start if XML 1.0 has no way to write it, and otherwise 0.
size_t forbidden_bytes(std::string_view text) {
  if (static_cast<u8>(text[0]) < ' ')
    return text[0] == '\t' || text[0] == '\n' || text[0] == '\r' ? 0 : 1;
  return text.starts_with("\xEF\xBF\xBE") || text.starts_with("\xEF\xBF\xBF") ? 3 : 0;
}

bool has_forbidden(std::string_view name) {
  while (!name.empty() && forbidden_bytes(name) == 0) name.remove_prefix(1);
  return !name.empty();
}

/// With `escapes`, backslashes are escaped too, so that different names stay different.
std::string to_xml(std::string_view name, bool escapes) {
  std::string text;
  for (size_t at = 0, escaped_until = 0; at < name.size(); ++at) {
    const char c = name[at];
    if (escapes)
      escaped_until =
          std::max(escaped_until, at + (c == '\\' ? 1 : forbidden_bytes(name.substr(at))));
    if (at < escaped_until) {
      text += fmt::format("\\x{:02x}", static_cast<u8>(c));
    } else if (std::string_view("&<>\"\t\n\r").find(c) != std::string_view::npos) {
      text += fmt::format("&#{};", int{c});
    } else {
      text += c;
    }
  }
  return text;
}

}  // namespace

void check_export_path(const std::string& path) { static_cast<void>(markup_for(path)); }

void write_export(Comm& comm, const std::string& path, const Result& result,
                  const Subgraph& subgraph) {
  const Markup& markup = markup_for(path);
  const Team& team = comm.team();
  const NameList& names = result.names.own;
  const std::vector<TableColumn> columns = RowCells::columns(result.table, TableColumn::Type::text);
  const bool escapes = comm.any(team.sum(names.texts.size(), [&](size_t at) {
    return has_forbidden(names.texts[at]) ? 1 : 0;
  }) > 0);
  if (escapes)
    comm.reporter().notice(
        fmt::format("{}: some names hold characters that XML cannot, so those and backslashes are "
                    "written as \\xNN",
                    path));
  const auto has_blank = [&](size_t at) {
    return names.texts[at].find_first_of(" \t\r\n") != std::string_view::npos ? 1 : 0;
  };
  if (&markup == &kGraphmlMarkup && comm.any(team.sum(names.texts.size(), has_blank) > 0)) {
    comm.reporter().notice(fmt::format(
        "{}: some node ids hold blanks, which readers that check GraphML's schema refuse; GEXF "
        "allows them",
        path));
  }
  const auto id_of = [&](const NameList& list, size_t at) {
    return list.numeric ? list[at] : to_xml(list.texts[at], escapes);
  };
  const auto append = [](std::string& text, std::string_view pattern, const auto&... values) {
    fmt::format_to(std::back_inserter(text), fmt::runtime(pattern), values...);
  };

  std::string opening(markup.opening);
  const bool is_small = result.names.partition.total() <= INT32_MAX;
  for (const TableColumn& column : columns)
    append(opening, markup.attribute, column.name,
           column.type == TableColumn::Type::real      ? "double"
           : column.type != TableColumn::Type::integer ? "string"
           : is_small && column.name != "id"           ? markup.integer
                                                       : "long");
  append(opening, markup.before_nodes, subgraph.weights ? markup.weight_attribute : "");
  const auto format_nodes = [&](u64 begin, u64 end, std::string& text) {
    RowCells cells(result.table, subgraph.rows[begin], subgraph.rows[end - 1] + 1,
                   {'\t', Escaping::tsv});
    std::string values;
    for (const Vertex row : subgraph.rows.slice(begin, end)) {
      values.clear();
      std::string_view rest = cells.of(row);
      for (const TableColumn& column : columns) {
        const size_t cell_end = rest.find_first_of("\t\n", 1);
        const std::string_view cell = rest.substr(1, cell_end - 1);
        rest.remove_prefix(cell_end);
        if (cell.empty() && column.type == TableColumn::Type::real) continue;
        append(values, markup.value, column.name,
               column.type == TableColumn::Type::text
                   ? to_xml(unescape(cell, Escaping::tsv), escapes)
                   : cell);
      }
      append(text, markup.node, id_of(names, row), values);
    }
  };

  const Array<u64>& edges = subgraph.edges;
  const NameList targets = fetch_names(
      comm, result.names,
      team.tabulate<Vertex>(edges.size(), [&](size_t at) { return low_half(edges[at]); }));
  const u64 first_edge = comm.sum_before(edges.size());
  const auto format_edges = [&](u64 begin, u64 end, std::string& text) {
    for (u64 at = begin; at < end; ++at) {
      append(text, subgraph.weights ? markup.weighted_edge : markup.edge,
             id_of(names, high_half(edges[at])), id_of(targets, at), first_edge + at,
             subgraph.weights ? (*subgraph.weights)[at] : 1);
    }
  };
  write_sections(comm, path,
                 {{opening, subgraph.rows.size(), format_nodes},
                  {markup.before_edges, edges.size(), format_edges},
                  {markup.closing, 0, format_edges}});
}

}  // namespace shardscan
