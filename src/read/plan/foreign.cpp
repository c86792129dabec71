#include "read/plan/foreign.hpp"

#include <array>

#include "read/stream/archive.hpp"
#include "read/stream/lines.hpp"

namespace shardscan {
namespace {

using namespace std::string_view_literals;

struct Foreign {
  std::string_view mark, name, conversion;
};

[[noreturn]] void refuse(std::string_view name, std::string_view conversion) {
  bad_line(0, "this is {}, which is not read; convert it: {}", name, conversion);
}

std::string through_pandas(std::string_view reader) {
  return fmt::format(
      R"x(python3 -c "import pandas; pandas.{}('FILE').to_csv('edges.csv', index=False)")x",
      reader);
}

std::string through_networkx(std::string_view reader) {
  return fmt::format(
      R"x(python3 -c "import networkx as nx; nx.write_graphml(nx.{}('FILE'), 'graph.graphml')")x",
      reader);
}

bool is_dot(std::string_view text) {
  while (text.starts_with("//") || text.starts_with('#')) take_line(text);
  if (text.starts_with("/*")) text.remove_prefix(std::min(text.find("*/"), text.size() - 2) + 2);
  const size_t brace = text.substr(0, 256).find('{');
  if (brace == std::string_view::npos || text.substr(brace).starts_with("{'") ||
      text.substr(brace).starts_with("{}"))
    return false;
  std::string_view opening = trim(text.substr(0, brace));
  const std::string first = to_lower(take_word(opening));
  return is_among(first, "graph digraph strict") && count_line_ends(opening) == 0;
}

}  // namespace

void refuse_foreign_bytes(std::string_view start) {
  constexpr std::array kReadByPandas{
      Foreign{"FEA1", "a file of Feather's first version", "read_feather"},
      Foreign{"ORC\n", "an ORC file", "read_orc"},
      Foreign{"\xD0\xCF\x11\xE0", "an Excel file", "read_excel"},
      Foreign{"<stata_dta>", "a Stata file", "read_stata"}};
  constexpr std::array kOthers{
      Foreign{"SQLite format 3", "an SQLite database",
              "sqlite3 -csv -header FILE 'select * from TABLE' > edges.csv"},
      Foreign{"MATLAB ", "a MATLAB file",
              "scipy.sparse.save_npz('graph.npz', scipy.io.loadmat('FILE')['A'])"},
      Foreign{"RDX", "an R workspace", "in R, write.csv(edges, 'edges.csv')"},
      Foreign{"X\n\0\0\0"sv, "an R object", "in R, write.csv(readRDS('FILE'), 'edges.csv')"},
      Foreign{"Obj\1", "an Avro file",
              "in Spark, read it and then .write.csv('edges', header=True)"},
      Foreign{"SEQ\6", "a Hadoop sequence file", "hadoop fs -text FILE > edges.txt"},
      Foreign{"\xE2\x9B\xBE gt", "a graph-tool file",
              "graph_tool.load_graph('FILE').save('graph.graphml')"},
      Foreign{"\x80\x04\x95", "a Python pickle",
              "load it in Python if you trust it, and write an edge list"},
      Foreign{"\x80\x05\x95", "a Python pickle",
              "load it in Python if you trust it, and write an edge list"},
      Foreign{"7z\xBC\xAF", "a 7-Zip archive", "7z x FILE"},
      Foreign{"Rar!\x1A", "a RAR archive", "unrar x FILE"},
      Foreign{"\x04\x22\x4D\x18", "LZ4 data", "lz4 -d FILE"}};
  const bool is_binary = start.substr(0, 4 * kKiB).find('\0') != std::string_view::npos;
  if (!is_binary) return;
  for (const auto& [mark, name, reader] : kReadByPandas) {
    if (start.starts_with(mark)) refuse(name, through_pandas(reader));
  }
  for (const auto& [mark, name, conversion] : kOthers) {
    if (start.starts_with(mark)) refuse(name, conversion);
  }
  if (start.starts_with("\x89HDF"))
    bad_line(0, "a stored graph must be the first input, uncompressed, and a regular file");
  if (begins_archive(start))
    bad_line(0,
             "an archive must be a regular file, and not lie within another or in a folder: pass "
             "it by itself");
}

void refuse_unknown_bytes(std::string_view start) {
  start = start.substr(0, 4 * kKiB);
  const auto controls = std::ranges::count_if(
      start, [](u8 c) { return (c > 1 && c < '\t') || (c > '\r' && c < ' '); });
  if (start.find('\0') == std::string_view::npos &&
      16 * static_cast<size_t>(controls) <= start.size() + 16)
    return;
  bad_line(
      0,
      "this is not a text file, nor a format that is known; if it is raw pairs of little-endian "
      "numbers, pass --format u32 or --format u64");
}

void refuse_foreign_text(const Probe& probe) {
  const std::string_view start = trim(probe.head().text);
  const std::string lower = to_lower(start.substr(0, 64));
  if (start.starts_with("version https://git-lfs"))
    bad_line(0, "this is a Git LFS pointer and not the file itself: fetch that with git lfs pull");
  if (lower.starts_with("<!doctype html") || lower.starts_with("<html"))
    bad_line(0, "this is a web page and not a graph: the download may have failed");
  const bool opens_element =
      start.starts_with('<') && start.find_first_of(" >") < start.find_first_of(":/");
  if (opens_element && start.find("=\"") != std::string_view::npos &&
      (start.find("/>") != std::string_view::npos || start.find("</") != std::string_view::npos))
    refuse("XML other than GraphML or GEXF", through_pandas("read_xml"));
  if (is_dot(start)) refuse("Graphviz DOT", through_networkx("nx_pydot.read_dot"));
  if (lower.starts_with("nodedef>") || lower.starts_with("edgedef>"))
    refuse("GDF", "sed '1,/^edgedef>/d' FILE > edges.csv");
  if (start.starts_with("LEDA.GRAPH") || probe.is_named({"gw", "leda"}))
    refuse("LEDA's format", through_networkx("read_leda"));
  if (start.starts_with(">>graph6<<") || probe.is_named({"g6"}))
    refuse("graph6", through_networkx("read_graph6"));
  if (start.starts_with(">>sparse6<<") || probe.is_named({"s6"}))
    refuse("sparse6", through_networkx("read_sparse6"));
  std::string_view words = lower;
  if (const std::string_view first = take_line(words);
      first == "dl" || first.starts_with("dl n=") || first.starts_with("dl n ="))
    refuse(
        "UCINET's DL",
        R"x(python3 -c "import igraph; igraph.Graph.Read_DL('FILE').write_graphml('graph.graphml')")x");
  if (lower.starts_with("*node data") || lower.starts_with("*tie data"))
    refuse("NetDraw's VNA", "sed '1,/^\\*[Tt]ie data/d' FILE > edges.txt");
  if (lower.starts_with("(tlp "))
    refuse("Tulip's format", "grep -oP '^\\(edge \\d+ \\K\\d+ \\d+' FILE > edges.txt");
  if (lower.starts_with("@prefix") || lower.starts_with("@base"))
    refuse("RDF Turtle", "rapper -i turtle -o ntriples FILE > triples.nt");
  if (probe.is_named({"tgf"}))
    refuse("Trivial Graph Format", "sed '1,/^#/d' FILE | cut -d' ' -f1,2 > edges.txt");
  if (start.starts_with("% bip")) {
    bad_line(1,
             "the two sides of a bipartite KONECT graph are both numbered from 1, so different "
             "vertices would be merged; if the ids do not overlap, pass --format edgelist");
  }
}

void refuse_foreign_member(std::string_view name) {
  if (name == "xl/workbook.xml" || name == "xl/workbook.bin" || name == "content.xml")
    refuse("a spreadsheet", through_pandas("read_excel"));
  if (name.ends_with("/data.pkl"))
    refuse("a PyTorch file", "numpy.save('edges.npy', torch.load('FILE').numpy())");
  if (name == "Project_xml") refuse("a Gephi project", "in Gephi, export it as GEXF");
}

}  // namespace shardscan
