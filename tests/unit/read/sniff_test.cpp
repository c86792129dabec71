// The sniffer is pure, so these tests need no files and no other ranks.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <map>
#include <random>

#include "read/sniff/column_pairs.hpp"
#include "read/sniff/headings.hpp"
#include "read/sniff/selection.hpp"
#include "shardscan/error.hpp"

namespace shardscan {
namespace {

struct NamedText {
  std::string path, text;
};

struct Sniffed {
  std::vector<Spec> specs;
  std::vector<Omission> left_out;
  std::string refusal;
};

/// Several files are those of one folder.
Sniffed sniff(const std::vector<NamedText>& files, const Request& request = {}) {
  Sniffed sniffed;
  std::vector<Finding> findings;
  for (const auto& [path, text] : files) {
    const Source source{path, files.size() > 1 ? Source::Found::in_folder : Source::Found::given,
                        path};
    const Sample sample{source, text, true};
    Finding& finding = findings.emplace_back(Finding{{source}});
    try {
      if (!sniff_binary(sample, request)) sniff_text(sample, request, finding);
    } catch (const LineError& error) {
      finding.refusal = error.in_file(path);
    }
  }
  try {
    for (const Finding* part : select_parts(findings, request, sniffed.left_out))
      sniffed.specs.push_back(part->part.spec);
  } catch (const Error& error) {
    sniffed.refusal = error.what();
  }
  return sniffed;
}

/// The description of the first part, or the refusal.
std::string verdict(const std::vector<NamedText>& files, const Request& request = {}) {
  const Sniffed sniffed = sniff(files, request);
  return sniffed.refusal.empty() ? sniffed.specs.at(0).description : sniffed.refusal;
}

Request asking(std::string format, RowsAre rows = RowsAre::edges,
               std::vector<std::string> columns = {}) {
  Request request{.options = {}, .rows = rows};
  request.options.format = std::move(format);
  request.options.columns = std::move(columns);
  return request;
}

/// A row for each of 60 edges among 24 vertices. The fields are {u} and {v}, the row's number {at},
/// a digit {n} of its own, and the ends' classes {cu} and {cv}.
std::string edge_rows(std::string_view pattern) {
  std::mt19937 random(1);
  std::string text;
  for (u32 at = 0, u = 0; at < 60; ++at, u = at % 24) {
    const u32 v = (u + 1 + 3 * (at / 24) + u % 3) % 24;
    text += fmt::format(fmt::runtime(pattern), fmt::arg("u", u), fmt::arg("v", v),
                        fmt::arg("at", at), fmt::arg("n", 1 + random() % 4),
                        fmt::arg("cu", u * u % 7), fmt::arg("cv", v * v % 7)) +
            '\n';
  }
  return text;
}

struct Case {
  std::string text, expected;
};

void expect_verdicts(std::initializer_list<Case> cases, const Request& request = {}) {
  for (const auto& [text, expected] : cases) {
    const std::string found = verdict({{"file", text}}, request);
    EXPECT_NE(found.find(expected), std::string::npos) << found << '\n' << text.substr(0, 80);
  }
}

SampledTable table_in(std::string_view text) { return sniff_table({{}, text, true}, {}); }

TEST(Sniff, UnrelatedColumnsAreHardlyEverProved) {
  std::mt19937 random(2);
  int proved = 0;
  for (int trial = 0; trial < 500; ++trial) {
    const u64 rows = 12 + random() % 200, most_a = 5 + random() % 300, most_b = 5 + random() % 3000;
    std::string text;
    for (u64 row = 0; row < rows; ++row)
      text += fmt::format("{},{}\n", random() % most_a, random() % most_b);
    const SampledTable table = table_in(text);
    proved += examine_pair(Columns(table), 0, 1).is_proved() ? 1 : 0;
  }
  EXPECT_LE(proved, 5);
}

TEST(Sniff, APairIsCounted) {
  const SampledTable table = table_in("x,y\ny,z\nx,y\nz,z\nw,x\n");
  const ColumnPair pair = examine_pair(Columns(table), 0, 1);
  EXPECT_EQ(std::tuple(pair.rows, pair.loops, pair.repeats, pair.names, pair.common),
            std::tuple(5U, 1U, 1U, 4U, 3U));
  EXPECT_TRUE(pair.is_like_categories());
}

TEST(Sniff, ADependenceIsProvedOnlyByKeysThatRecur) {
  const std::vector<u64> distinct{1, 2, 3, 4, 5, 6, 7, 8}, twice{1, 1, 2, 2, 3, 3, 4, 4};
  EXPECT_TRUE(find_dependence(distinct, twice).holds());
  EXPECT_EQ(find_dependence(distinct, twice).bits, 0);
  EXPECT_DOUBLE_EQ(find_dependence(twice, twice).bits, 8);
  EXPECT_EQ(find_dependence(twice, distinct).conflicts, 4U);
}

TEST(Sniff, HeadingsOfOneSideBelongTogether) {
  const std::vector<std::string> header{"lender", "borrower", "borrower_age", "lender_age", "age"};
  const std::vector<NamedPair> sides = columns_by_side(header, 0, 1);
  ASSERT_EQ(sides.size(), 1U);
  EXPECT_EQ(std::pair(sides[0].source, sides[0].target), std::pair(3U, 2U));
}

TEST(Sniff, AHeadingMayHaveNoWordInThePartThatIsLookedAt) {
  EXPECT_TRUE(names_attribute(std::string(100, '-') + "a"));
}

TEST(Sniff, EndsPassTheChecks) {
  expect_verdicts({
      {edge_rows("c{cu},c{cv},p{u},p{v}"), "columns 3 and 4"},
      {edge_rows("{u},c{cu},{v},c{cv}"), "columns 1 and 3"},
      {edge_rows("{u} 1{u}7 1"), "columns 1 and 2"},
      {edge_rows("a{u},h{u},{n}"), "columns 1 and 2"},
      {edge_rows("p{u},{n},p{v}"), "columns 1 and 3, weights in 2"},
      {edge_rows("p{u},{at},p{v}"), "columns 1 and 3"},
      {edge_rows("u{u},likes,i{v}"), "columns 1 and 3"},
      {"city_l,city_r,abc_l,abc_r\n" + edge_rows("c{cu},c{cv},{u},{v}"),
       "columns 3 ('abc_l') and 4"},
      {"drug,target,source\n" + edge_rows("d{u},t{v},db{n}"), "columns 1 ('drug') and 2"},
      {"bait,degree_x,prey,degree_y,ref\n" + edge_rows("{u},{cu},{v},{cv},r{at}"),
       "columns 1 ('bait') and 3"},
      {",,0\n" + edge_rows("{u},{v},0.{n}"), "columns 1 and 2"},
      {"\"a\"\t\"b\"\t\"c\"\n" + edge_rows("\"{at}\"\tp{u}\tp{v}\t{n}") + "\"60\"\tp1\tp9\t\n",
       "columns 2 ('a') and 3"},
      {"gene,target,source\n" + edge_rows("g{u},g{v},db{n}"), "columns 1 ('gene') and 2"},
      {"source,target,weight,meta\n" + edge_rows("{u},{v},{n},{{}}"), "weights in 3"},
      {",giver,taker,visits\n" + edge_rows("{at},{u},{v},{n}"), "columns 2 ('giver') and 3"},
  });
}

TEST(Sniff, EndsThatAreNotProvedAreRefusedWithAFlagAndTheFirstRows) {
  expect_verdicts({
      {edge_rows("p{u},{n}{cu}{cv},Q-{v}"), "pass --columns 1,3 if they are columns 1 and 3, or"},
      {"set_l,id_l,set_r,id_r\n" + edge_rows("s{n},{u},t{n},{v}"), "pass --columns 1+2,3+4"},
      {"FID1 IID1 FID2 IID2\n" + edge_rows("F{cu} {u} F{cv} {n}"), "--columns"},
      {"source,target\n" + edge_rows("p{u},p{v}") + "from,to\np1,p9\n",
       "line 62: 'from,to' is a second header"},
      {":START_ID(A),:END_ID(B)\n" + edge_rows("{u},{v}"), "declare different sets of ids"},
      {"target,count\n" + edge_rows("{u},{n}"), "one end of the edges is missing"},
      {",source\n" + edge_rows("{at},{u}"), "is a row index"},
      {edge_rows("p{u},0.{at}1"), "holds values"},
      {edge_rows("p{u},0.{at}1"), "its first rows are 'p0,0.01', 'p1,0.11' and 'p2,0.21'"},
  });
}

TEST(Sniff, OtherShapesAreRefusedWithTheirWayOut) {
  expect_verdicts({
      {edge_rows("({u}, 1) ({v}, 1) {{}}"), "sed 's/, /,/g"},
      {edge_rows("({u}, {v})"), "printed tuples"},
      {edge_rows("{{'a': {u}, 'b': {v}}}"), "printed dictionary"},
      {"a 2\nb {}\nc {}\nb 1\nc {}\n", "multi-line"},
      {"a,b,,c,d\n0,1,a,1,0\n1,0,b,1,0\n1,1,c,0,1\n0,0,d,1,0\n", "labels first"},
      {"0 0 1 1 2\n1 2 2 3 3\n", "2 x m edge index"},
      {"# nodes\n1 0\n2 0\n3 1\n# edges\n1 2\n2 3\n", "above the edges"},
      {edge_rows("src={u} dst={v}"), "keys with values"},
      {"id,class\n" + edge_rows("{at},{n}"), "a table of vertices"},
      {"0 1 1\n1 0 0\n1 0 0\n", "--format matrix"},
      {"ann 1 2 3\nbo 4 5 6\ncy 7 8 9\ndi 1 1 1\ned 2 2 9\nfay 7 7 3\n", "a name and its values"},
      {"1 2\n1 3 4 5\n2 7 8 9 4\n", "--format group-lists"},
      {"a b c\nb c d\nc d e\nd e a\ne a b\n", "nearest neighbours"},
      {edge_rows("North p{u} North p{v}"), "names that hold blanks"},
      {edge_rows("{u}\t{v},0.5"), "in one cell"},
      {edge_rows("n{u},n{v}\t1"), "both ends of each edge"},
      {"vertex\tcluster\trole\talso_in\n1\t0\tcore\t\n", "a result of shardscan's"},
      {"1 2 5 3 2\n2 1 5\n3 1 6 4 2 5 1\n4 3 2\n5 3 1\n6 1 2 2 3\n", "with their weights"},
  });
}

TEST(Sniff, ForeignFormatsAreNamed) {
  using namespace std::string_literals;
  expect_verdicts({
      {R"([{"numberVerification": [{"longNumber": 1}]}, {"edges": [{"s": 1, "t": 2}]}])",
       "Cytoscape's CX"},
      {R"(<?xml version="1.0"?><graph xmlns="http://www.cs.rpi.edu/XGMML"><node id="1"/></graph>)",
       "XGMML"},
      {"(mclheader\nmcltype matrix\ndimensions 2x2\n)\n(mclmatrix\nbegin\n0 1:1 $\n)\n", "mcxdump"},
      {"\x89HDF\r\n\x1a\n\0\0 anndata"s, "read_h5ad"},
      {"5\na\nb 0.1\nc 0.2 0.3\nd 0.4 0.5 0.6\ne 0.1 0.2 0.3 0.4\n", "triangular"},
      {">p1 kinase\nMKVLA\n>p2\nMKV\n", "FASTA"},
      {"```\n1 2\n```\n", "Markdown"},
      {"| a | b |\n|---|---|\n| 1 | 2 |\n", "Markdown table"},
      {"digraph {\n a -> b\n}\n", "nx.nx_pydot.read_dot('FILE')"},
      {"ORC\n\0"s, "pandas.read_orc('FILE')"},
      {"% bip unweighted\n1 1\n", "bipartite"},
      {"\0\1\2\3\4"s, "--format u32"},
  });
}

TEST(Sniff, BadHeadersOfOtherFormatsAreRefused) {
  const std::string banner = "%%MatrixMarket matrix ";
  expect_verdicts(
      {{banner + "array real general\n2 2\n", "only sparse matrices"},
       {banner + "coordinate real general\nx\n", "a size line"},
       {banner + "coordinate pattern general\n2 3 1\n1 2\n", "is 2 by 3"},
       {"AdjacencyGraph\nx\n", "the counts of the vertices and the arcs"},
       {"{\"a\": 1}\n{\"a\": 2}\n", "do not have two keys"},
       {"{\"a\": 1, \"b\": 20, \"c\": [\"x\"]}\n{\"a\": 2, \"b\": 30, \"c\": [\"y\"]}\n",
        "not clear which keys"},
       {"\x89HDF\r\n", "must be the first input"},
       {std::string("PK\3\4\0\0", 6), "an archive must be a regular file"},
       {"1 0.5 2 3\n2 0.7 1 3 4\n3 0.1 1 2\n4 0.2 2\n5 0.9 1 2 3 4\n", "adjacency lists"},
       {"1 1 2 3\n2 1 1 3 4\n3 1 1 2\n4 1 2\n5 1 1 2 3 4\n", "a value and then its neighbours"}});
  expect_verdicts({{"a b\n", "is not a METIS header"}}, asking("metis"));
  expect_verdicts({{"e 1 2\n", "a line 'p KIND vertices edges'"}}, asking("dimacs"));
  expect_verdicts({{"bits", "needs file.properties beside it"}}, asking("webgraph"));
  expect_verdicts({{"{\"a\": 1, \"b\": 2}\n{\"a\": 2, \"b\": 3}\n", "a key that no record has"}},
                  asking("jsonl", RowsAre::edges, {"1", "3"}));
  expect_verdicts({{"2 1\n2\n1\n", "--columns is for edge lists"}},
                  asking("metis", RowsAre::edges, {"1", "2"}));
  Request renaming;
  renaming.options.name_from = "label";
  expect_verdicts({{"1 2\n", "--name-from is for GML"}}, renaming);
}

std::string npy(std::string_view type, std::string_view shape, std::string_view values = "") {
  const std::string header =
      fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}), }}\n", type, shape);
  return fmt::format("\x93NUMPY\1{0}{1}{0}{2}{3}", '\0', static_cast<char>(header.size()), header,
                     values);
}

TEST(Sniff, ArraysThatAreNotEdgesAreRefused) {
  expect_verdicts({{npy("<i8", "5, 5"), "argwhere(array)"},
                   {npy("<i8", "5, 3"), "array[:, :2]"},
                   {npy("<f8", "5, 2"), "does not hold integers"}});
  expect_verdicts({{npy("<f8", "5, 3"), "an n x k array of integers"}}, asking("neighbours"));
  Sample odd{{}, "123456789", true};
  odd.source.bytes = odd.head.size();
  odd.has_random_access = true;
  EXPECT_THROW(sniff_binary(odd, asking("u32")), LineError);
}

TEST(Sniff, SparseMatricesWithBadArraysAreRefused) {
  using Arrays = std::map<std::string, std::string>;
  const auto refusal = [](std::string_view form, Arrays changes) -> std::string {
    changes.merge(Arrays{{"shape.npy", npy("|u1", "2,", "\2\2")},
                         {"row.npy", npy("<i4", "1,")},
                         {"col.npy", npy("<i4", "1,")},
                         {"data.npy", npy("<f8", "1,")}});
    const std::string head = npy("|S3", "", form);
    Sample sample{{.path = "format.npy", .inner_path = "format.npy"}, head, true};
    sample.companion = [&](const std::string& path) {
      return changes.contains(path) ? std::optional(Source{.path = path, .inner_path = path})
                                    : std::nullopt;
    };
    sample.open = [&](const Source& source) {
      return std::make_unique<Lookahead>(open_memory(changes.at(source.path)));
    };
    try {
      return sniff_binary(sample, {}).value().description;
    } catch (const LineError& error) {
      return error.what();
    }
  };
  EXPECT_EQ(refusal("coo", {}), "SciPy sparse matrix in coo form");
  EXPECT_TRUE(refusal("dia", {}).starts_with("SciPy's 'dia' form is not read"));
  EXPECT_EQ(refusal("csr", {}), "the matrix lacks its array indptr.npy");
  EXPECT_EQ(refusal("coo", {{"row.npy", npy("<f4", "1,")}}), "row.npy does not hold integers");
  EXPECT_EQ(refusal("coo", {{"shape.npy", npy("|u1", "1,", "\2")}}), "the array is not a matrix");
  EXPECT_TRUE(refusal("coo", {{"shape.npy", npy("|u1", "2,", "\2\3")}})
                  .starts_with("the matrix is 2 by 3"));
  EXPECT_TRUE(refusal("coo", {{"col.npy", npy("<i4", "2,")}}).ends_with("do not agree"));
}

TEST(Sniff, AFirstLineWithoutAnEndIsRefused) {
  Finding finding;
  try {
    sniff_text({{}, "1 2 3 4 5 6 7 8", false}, {}, finding);
    ADD_FAILURE();
  } catch (const LineError& error) {
    EXPECT_TRUE(std::string_view(error.what()).starts_with("the line is longer than the limit"));
  }
}

TEST(Sniff, RowsAboveAHeaderAreTitlesOnlyIfTheyCouldNotBeEdges) {
  const std::string rows = edge_rows("p{u},p{v}");
  const Spec titled = sniff({{"file", "Exported,2024-01-05\nsource,target\n" + rows}}).specs.at(0);
  EXPECT_EQ(titled.lines_before, 2U);
  EXPECT_EQ(titled.left_out,
            std::vector<std::string>{"line 1, 'Exported,2024-01-05', stands above the table"});
  const Spec interrupted = sniff({{"file", "p1,p9\nsource,target\n" + rows}}).specs.at(0);
  EXPECT_EQ(interrupted.body_offset, 0U);
  EXPECT_EQ(interrupted.as<TableSpec>()->header, (std::vector<std::string>{"source", "target"}));
  expect_verdicts({{"my graph\nsource target\nann bo\nbo cy\n", "may be a title or an edge"}});
}

TEST(Sniff, KeysInThePathAreColumns) {
  const auto folders = [](std::string_view path, std::string_view header) {
    std::vector<NamedText> files;
    for (int u = 1; u <= 3; ++u)
      files.push_back({fmt::format(fmt::runtime(path), u),
                       fmt::format("{}{},7\n{},9\n", header, u + 1, u + 5)});
    return files;
  };
  const Sniffed two_keys = sniff(folders("day=4/source={}/part-0", "target,count\n"));
  const ChosenColumns& columns = two_keys.specs.at(2).as<TableSpec>()->columns;
  EXPECT_EQ(std::tuple(columns.key(columns.source[0]), columns.target[0]), std::tuple("3", 0U));
  EXPECT_EQ(
      verdict(folders("day=4/src={}/part-0", "")),
      "edge list separated by commas, no header, columns 'src' of the path and 1, weights in 2");
  EXPECT_TRUE(verdict(folders("source=web{}/part-0", "")).ends_with("columns 1 and 2"));
  EXPECT_TRUE(verdict(folders("k={}/part-0", "a,b\n"), asking("auto", RowsAre::edges, {"k", "b"}))
                  .ends_with("columns 'k' of the path and 2 ('b')"));
}

TEST(Sniff, AFileIsOmissionOnlyForItsContents) {
  const NamedText edges{"edges.csv", edge_rows("{u},{v}")};
  const Sniffed with_prose = sniff({edges, {"README", "A graph\nof some friends, made up.\n"}});
  ASSERT_EQ(with_prose.left_out.size(), 1U);
  EXPECT_EQ(with_prose.left_out[0].file, "README");
  EXPECT_EQ(sniff({edges, {"README", "1,31,1\n1,32,1\n"}}).specs.size(), 2U);
  for (const auto& [other, cause] :
       {std::pair<NamedText, std::string>{{"nodes.csv", "1,a\n2,b\n"}, "may describe vertices"},
        {{"negative.csv", "1,9\n1,8\n"}, "pairs that are not edges"},
        {{"other.gml", "graph [ ]"}, "holds several graphs"}})
    EXPECT_NE(verdict({edges, other}).find(cause), std::string::npos) << cause;
  EXPECT_NE(
      verdict({{"1.txt", "2 7\n3 7\n"}, {"2.txt", "3 8\n"}, {"3.txt", "4 9\n"}, {"4.txt", "1 9\n"}})
          .find("the vertex that it is named after"),
      std::string::npos);
}

TEST(Sniff, TablesThatAreNotEdges) {
  expect_verdicts({{"bucket,id\nb1,ann\n", "groups in column 1 ('bucket') and members in column 2"},
                   {"id,_bucket_id\nann,b1\n", "--columns 2,1"},
                   {"group,role,member\ng,x,ann\n", "--columns 1,3"}},
                  asking("groups"));
  expect_verdicts({{edge_rows("OG{at}: p{u} p{v}"), "begin with the names of the groups"}},
                  asking("group-lists"));
  expect_verdicts({{"2,3\n1,3\n1,2\n", "counted from 1"},
                   {"n1,n2\n-,-\n1,2\n0,2\n0,1\n", "may be a second header"},
                   {"0,1\n2,0\n2,1\n0,1\n", "may be a header or the neighbours"}},
                  asking("neighbours"));
  expect_verdicts(
      {{",a,b\nx,0,1\n", "labelled matrix"}, {"x,0,1\ny,1,0\n", "none above its columns"}},
      asking("matrix"));
  expect_verdicts(
      {{"first_name,surname,unique_id\nada,ash,p0\nada,ash,p1\nada,elm,p2\n", "column 3"},
       {"id\nnumber\n1\n2\n", "may be a second header"},
       {"ann,bo,cy\n", "a name is due on each row"},
       {"0\nann\nbo\n", "header on line 1"},
       {"\"x\"\n\"1\" \"ann\"\n\"2\" \"bo\"\n", "column 2 ('x')"},
       {">p1\nMKV\n", "FASTA"}},
      asking("auto", RowsAre::vertices));
  expect_verdicts({{"1 a\n2 b\n3 a,b\n", "several labels"},
                   {"1 2 3 4 5\n6 7 8\n9 10 11\n", "lists of members"},
                   {"id,x,y\n1,a,c\n2,a,d\n3,b,c\n4,b,d\n", "--truth-columns 1,2"}},
                  asking("auto", RowsAre::labels));
  expect_verdicts({{"a+b,a,b\n1,2,3\n", "columns 1 ('a+b') and 3 ('b') + 2 ('a')"},
                   {"x,y\n1,2\n", "--columns names 'a', but the header has no such column"}},
                  asking("auto", RowsAre::edges, {"a+b", "b+a"}));
}

}  // namespace
}  // namespace shardscan
