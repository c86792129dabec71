#include "read/sniff/signatures.hpp"

#include <array>

#include "read/io/lines.hpp"

namespace shardscan {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view name;
  /// A file has the signature if it begins with one of the marks, which have | between them and
  /// are in lower case, if it has one of the extensions, or if it passes the test.
  std::string_view marks;
  /// A command; or a function of pandas or networkx that reads the format.
  std::string_view conversion;
  bool (*test)(const Sample&) = nullptr;
  std::string_view extensions{};
  /// In place of a conversion, advice that names options.
  Message (*advise)() = nullptr;
};

bool has(const Sample& sample, std::string_view words) {
  return sample.head.substr(0, 8 * kKiB).find(words) != std::string_view::npos;
}

bool is_member(const Sample& sample, std::string_view names) {
  return sample.source.found == Source::Found::in_archive &&
         is_among(sample.source.inner_path, names);
}

bool is_xml(const Sample& sample) {
  const std::string_view start = trim(sample.head);
  return start.starts_with('<') && start.find_first_of(" >") < start.find_first_of(":/") &&
         has(sample, "=\"") && (has(sample, "/>") || has(sample, "</"));
}

bool is_dot(const Sample& sample) {
  std::string_view text = trim(sample.head);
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

bool is_fasta(const Sample& sample) {
  std::string_view text = trim(sample.head);
  if (!take_line(text).starts_with('>')) return false;
  const std::string residues = to_lower(trim(take_line(text)));
  return !residues.empty() &&
         residues.find_first_not_of("abcdefghijklmnopqrstuvwxyz*-") == std::string::npos;
}

/// Each row has one more value than the last, or one fewer.
bool is_triangular(const Sample& sample) {
  constexpr size_t kLeastRows = 5;
  std::vector<std::vector<std::string_view>> rows;
  for (std::string_view text = sample.head; !text.empty() && rows.size() < 64;) {
    std::vector<std::string_view> cells = split(take_line(text), " \t,;");
    std::erase(cells, "");
    if (!cells.empty() && !cells[0].starts_with('#')) rows.push_back(std::move(cells));
  }
  // The first row may be a count or a header, and the second may lack its label.
  std::array<size_t, 2> steps{};
  bool has_fraction_or_zero = false;
  for (size_t at = 2; at < rows.size(); ++at) {
    steps[0] += rows[at].size() == rows[at - 1].size() + 1 ? 1 : 0;
    steps[1] += rows[at].size() + 1 == rows[at - 1].size() ? 1 : 0;
    for (size_t cell = 1; cell < rows[at].size(); ++cell) {
      if (!parse_real(rows[at][cell])) return false;
      // The lists of a clique have these widths too, but no value twice.
      has_fraction_or_zero |=
          !parse_unsigned(rows[at][cell]) || (cell > 1 && rows[at][cell] == rows[at][cell - 1]);
    }
  }
  return rows.size() >= kLeastRows && std::max(steps[0], steps[1]) + 2 == rows.size() &&
         has_fraction_or_zero;
}

constexpr auto kBinarySignatures = std::to_array<Signature>({
    {"a file of Feather's first version", "fea1", "pandas.read_feather"},
    {"an ORC file", "orc\n", "pandas.read_orc"},
    {"an Excel file", "\xD0\xCF\x11\xE0", "pandas.read_excel"},
    {"a Stata file", "<stata_dta>", "pandas.read_stata"},
    {"an SQLite database", "sqlite format 3",
     "sqlite3 -csv -header FILE 'select * from TABLE' > edges.csv"},
    {"a MATLAB file", "matlab ",
     "scipy.sparse.save_npz('graph.npz', scipy.io.loadmat('FILE')['A'])"},
    {"an AnnData file (.h5ad)", "",
     "scipy.sparse.save_npz('graph.npz', anndata.read_h5ad('FILE').obsp['connectivities'])",
     [](const Sample& own) { return own.head.starts_with("\x89HDF") && has(own, "anndata"); },
     "h5ad"},
    {"an R workspace", "rdx", "in R, write.csv(edges, 'edges.csv')"},
    {"an R object", "x\n\0\0\0"sv, "in R, write.csv(readRDS('FILE'), 'edges.csv')"},
    {"an Avro file", "obj\1", "in Spark, read it and then .write.csv('edges', header=True)"},
    {"a Hadoop sequence file", "seq\6", "hadoop fs -text FILE > edges.txt"},
    {"a graph-tool file", "\xE2\x9B\xBE gt", "graph_tool.load_graph('FILE').save('graph.graphml')"},
    {"a binary matrix of MCL's", "", "mcxdump -imx FILE -o edges.txt", nullptr, "mcx mci"},
    {"a Python pickle", "\x80\x04\x95|\x80\x05\x95",
     "load it in Python if you trust it, and write an edge list"},
    {"a 7-Zip archive", "7z\xBC\xAF", "7z x FILE"},
    {"a RAR archive", "rar!\x1A", "unrar x FILE"},
    {"LZ4 data", "\x04\x22m\x18", "lz4 -d FILE"},
});

constexpr auto kMemberSignatures = std::to_array<Signature>({
    {"a spreadsheet", "", "pandas.read_excel",
     [](const Sample& own) {
       return is_member(own, "xl/workbook.xml xl/workbook.bin content.xml");
     }},
    {"a PyTorch file", "", "numpy.save('edges.npy', torch.load('FILE').numpy())",
     [](const Sample& own) {
       return own.source.found == Source::Found::in_archive &&
              own.source.inner_path.ends_with("/data.pkl");
     }},
    {"a Gephi project", "", "in Gephi, export it as GEXF",
     [](const Sample& own) { return is_member(own, "Project_xml"); }},
});

constexpr auto kTextSignatures = std::to_array<Signature>({
    {"a Git LFS pointer", "version https://git-lfs", "fetch the file itself with git lfs pull"},
    {"a web page", "<!doctype html|<html", "download the file itself, since that may have failed"},
    {"XGMML", "", "in Cytoscape, export it as GraphML or SIF",
     [](const Sample& own) { return is_xml(own) && (has(own, "XGMML") || has(own, "<att ")); },
     "xgmml"},
    {"XML other than GraphML or GEXF", "", "pandas.read_xml", is_xml},
    {"Cytoscape's CX", "", "in Cytoscape, export it as GraphML or as Cytoscape.js JSON",
     [](const Sample& own) {
       return trim(own.head).starts_with('[') &&
              (has(own, "\"numberVerification\"") || has(own, "\"CXVersion\"") ||
               has(own, "\"metaData\""));
     },
     "cx cx2"},
    {"a matrix of MCL's", "", "mcxdump -imx FILE -o edges.txt",
     [](const Sample& own) { return has(own, "(mclheader"); }},
    {"a triangular matrix", "", "", is_triangular, "",
     [] {
       return message(
           "fill in its other half for {}, as scipy.spatial.distance.squareform does, and pass {} "
           "if it holds distances",
           option::format("matrix"), option::max_weight);
     }},
    {"FASTA", "", "for its names, grep '^>' FILE | cut -c2- | cut -d' ' -f1 > names.txt", is_fasta},
    {"Markdown", "```", "grep -v '^```' FILE > plain.txt"},
    {"a Markdown table", "", R"(sed -E '/^[|: -]+$/d; s/^\| *//; s/ *\|$//' FILE > plain.txt)",
     [](const Sample& own) {
       return trim(own.head).starts_with('|') &&
              (has(own, "|--") || has(own, "| --") || has(own, "|:-"));
     }},
    {"Graphviz DOT", "", "nx.nx_pydot.read_dot", is_dot},
    {"GDF", "nodedef>|edgedef>", "sed '1,/^edgedef>/d' FILE > edges.csv"},
    {"LEDA's format", "leda.graph", "nx.read_leda", nullptr, "gw leda"},
    {"graph6", ">>graph6<<", "nx.read_graph6", nullptr, "g6"},
    {"sparse6", ">>sparse6<<", "nx.read_sparse6", nullptr, "s6"},
    {"UCINET's DL", "dl\n|dl\r|dl n=|dl n =",
     R"x(python3 -c "import igraph; )x"
     R"x(igraph.Graph.Read_DL('FILE').write_graphml('graph.graphml')")x"},
    {"NetDraw's VNA", "*node data|*tie data", "sed '1,/^\\*[Tt]ie data/d' FILE > edges.txt"},
    {"Tulip's format", "(tlp ", R"(grep -oP '^\(edge \d+ \K\d+ \d+' FILE > edges.txt)"},
    {"RDF Turtle", "@prefix|@base", "rapper -i turtle -o ntriples FILE > triples.nt"},
    {"Trivial Graph Format", "", "sed '1,/^#/d' FILE | cut -d' ' -f1,2 > edges.txt", nullptr,
     "tgf"},
    {"a bipartite KONECT graph, whose two sides are both numbered from 1", "% bip", "", nullptr, "",
     [] {
       return message("put a prefix before one column's ids, or pass {} if they do not overlap",
                      option::format("edgelist"));
     }},
});

Message as_command(std::string_view text) {
  if (text.starts_with("pandas."))
    return message(R"x(python3 -c "import pandas; {}('FILE').to_csv('edges.csv', index=False)")x",
                   text);
  if (text.starts_with("nx."))
    return message(
        R"x(python3 -c "import networkx as nx; nx.write_graphml({}('FILE'), 'graph.graphml')")x",
        text);
  return text;
}

void refuse_any(std::span<const Signature> signatures, const Sample& sample,
                std::string_view start) {
  const std::string lower = to_lower(start.substr(0, 64)), extension = sample.source.extension();
  for (const auto& [name, marks, conversion, test, extensions, advise] : signatures) {
    const auto begins = [&](std::string_view mark) {
      return !mark.empty() && lower.starts_with(mark);
    };
    if (std::ranges::none_of(split(marks, "|"), begins) && (test == nullptr || !test(sample)) &&
        (extension.empty() || !is_among(extension, extensions)))
      continue;
    bad_line(0, "this is {}, which is not read; convert it: {}", name,
             advise != nullptr ? advise() : as_command(conversion));
  }
}

}  // namespace

void refuse_foreign_member(const Source& member) {
  refuse_any(kMemberSignatures, {member, ""}, "");
}

void refuse_foreign_bytes(const Sample& sample) {
  if (sample.head.substr(0, 4 * kKiB).find('\0') != std::string_view::npos)
    refuse_any(kBinarySignatures, sample, sample.head);
}

void refuse_foreign_text(const Sample& sample) {
  refuse_any(kTextSignatures, sample, trim(sample.head));
}

}  // namespace shardscan
