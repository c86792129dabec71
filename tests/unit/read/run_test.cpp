// Property tests: a graph written in any format and escaping reads back the same. Each file is also
// shifted byte by byte, which moves the points where ranks, threads and buffers cut it.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "graph/ordering.hpp"
#include "read/run/graph.hpp"
#include "support/harness.hpp"
#include "write/graph.hpp"

namespace shardscan {
namespace {

constexpr u64 kFileVertices = 60;

/// On the vertices 1..kFileVertices, each edge once.
EdgeList simple_graph(std::mt19937_64& random) {
  EdgeList edges;
  for (u64 u = 1; u <= kFileVertices; ++u) {
    for (u64 v = 1; v < u; ++v) {
      if (v + 1 == u || random() % 9 == 0)
        edges.push_back({u, v, static_cast<double>(1 + random() % 9) / 4});
    }
  }
  std::shuffle(edges.begin(), edges.end(), random);
  return edges;
}

/// A graph's one canonical text.
std::string canonical(Comm& comm, Folder& folder, ShardedGraph graph) {
  put_in_order(comm, graph, Order::input);
  write_graph(comm, folder.path("canonical.txt"), std::move(graph));
  return read_file(folder.path("canonical.txt"));
}

std::string read_back(Comm& comm, Folder& folder, const std::string& text,
                      WeightUse weights = WeightUse::required) {
  return canonical(comm, folder,
                   read_graph(comm, {Source::of_file(folder.write("graph", text))}, {{}, weights}));
}

std::string rows(const EdgeList& edges, std::string_view pattern) {
  std::string text;
  for (const auto& [u, v, weight] : edges) text += fmt::format(fmt::runtime(pattern), u, v, weight);
  return text;
}

std::string vertices(std::string_view pattern) {
  std::string text;
  for (u64 vertex = 1; vertex <= kFileVertices; ++vertex)
    text += fmt::format(fmt::runtime(pattern), vertex);
  return text;
}

std::string replaced(std::string text, char old, std::string_view fresh) {
  for (size_t at = text.find(old); at != std::string::npos; at = text.find(old, at + fresh.size()))
    text.replace(at, 1, fresh);
  return text;
}

std::string as_metis(const EdgeList& edges, std::string_view code, std::string_view lead) {
  std::vector<std::string> lines(kFileVertices + 1, std::string(lead));
  for (const auto& [u, v, weight] : edges) {
    lines[u] += fmt::format(" {} {}", v, weight);
    lines[v] += fmt::format(" {} {}", u, weight);
  }
  std::string text = fmt::format("% made up\n{} {} {}\n", kFileVertices, edges.size(), code);
  for (u64 vertex = 1; vertex <= kFileVertices; ++vertex)
    text += lines[vertex] + (vertex % 7 == 0 ? "\n% note\n" : "\n");
  return text;
}

std::vector<std::string> every_dress(const EdgeList& edges) {
  return {
      rows(edges, "{} {} {}\n"),
      "# FromNodeId\tToNodeId\tWeight\n" +
          rows(edges, "{1}\t{0}\t{2}\n{0}\t{1}\t{2}\n{0}\t{0}\t1\n"),
      rows(edges, "  {:4}   {:<4} {}  \n\n"),
      "\xEF\xBB\xBFWEIGHT,note,Target,source\n" +
          rows(edges, "{2},\"a, \"\"b\"\"\",{1},{0}\n,,,\n"),
      "source,target,note,weight\n" + rows(edges, "{},{},\"two\n1,2,lines,3\",{}\n"),
      "A title;;\n;;\nvon;nach;Score\n" + replaced(rows(edges, "{} ; {} ; {}\n"), '.', ","),
      "\"from\" \"to\" \"weight\"\n" + rows(edges, "\"r{0}-{1}\" \"{0}\" \"{1}\" {2}\n"),
      ",0,1,weight\n" + rows(edges, "0,{},{},{}\n"),
      rows(edges, "{} {} {{'kind': 'x', 'weight': {}}}\n"),
      as_metis(edges, "1", ""),
      as_metis(edges, "011 2", "5 6"),
      as_metis(edges, "111", "9 5"),
      fmt::format("%%MatrixMarket matrix coordinate real symmetric\n%\n{0} {0} {1}\n",
                  kFileVertices, edges.size()) +
          rows(edges, "{} {} {:e}\n"),
      fmt::format("*Network n\n*Vertices {}\n", kFileVertices) +
          vertices("{0} \"v {0}\" 0.1 0.2\n") + "*Arcs\n*Edges\n" + rows(edges, "{} {} {} c Red\n"),
      "Creator \"x [\"\ngraph [\n" + vertices("node [ id {} graphics [ id 0 ] ]\n") +
          rows(edges, "edge\n[ target {1} source {0} value {2} ]\n") + "]\n",
      "<graphml><key id='d' for='edge' attr.name='weight'><default>1</default></key><graph>\n" +
          vertices("<node id='{}'/>") +
          rows(edges, "<edge source='{}' target='{}'><data key='d'> {} </data></edge>\n") +
          "</graph></graphml>\n",
  };
}

TEST(Reading, EveryFormatAndDressGivesTheSameGraph) {
  std::mt19937_64 random(1);
  const auto compare = [&](Comm& comm) {
    Folder folder(comm);
    for (const std::string_view line_end : {"\n", "\r\n", "\r"}) {
      const EdgeList edges = simple_graph(random);
      const std::string expected = canonical(comm, folder, distribute(comm, edges));
      for (const std::string& escaping : every_dress(edges)) {
        std::string text = replaced(escaping, '\n', line_end);
        if (random() % 2 == 0) text.resize(text.size() - line_end.size());
        EXPECT_EQ(read_back(comm, folder, text), expected) << text.substr(0, 120);
      }
    }
  };
  on_all_ranks(compare, 2, 16 * kKiB);
}

TEST(Reading, AFileMayBeSplitAtAnyByte) {
  const auto compare = [&](Comm& comm) {
    Folder folder(comm);
    for (size_t shift = 0; shift < 24; ++shift) {
      const std::string padding(shift, ' ');
      EXPECT_EQ(read_back(comm, folder, "1 20\r\n300 4\r\n# 7 8\r\n5 60\r\n20 4" + padding,
                          WeightUse::ignore),
                "1\t20\n4\t20\n4\t300\n5\t60\n");
      EXPECT_EQ(read_back(comm, folder, "6 2\r\n2 6\r\n1\r\n\r\n% x\r\n\r\n\r\n1" + padding,
                          WeightUse::ignore),
                "1\t2\n1\t6\n3\t3\n4\t4\n5\t5\n");
    }
  };
  on_all_ranks(compare, 1);
}

// Digits are read eight at a time, and small numbers have a table of their own.
TEST(Reading, NumbersOfEveryLengthKeepTheirValue) {
  std::set<u64> numbers;
  for (u64 power = 10, digits = 0; digits < 19; ++digits, power *= 10)
    numbers.insert({power - 1, power, 9'876'543'210'123'456'789U % power});
  for (u64 power = 16; power != 0; power *= 2) numbers.insert({power - 1, power});
  std::string text;
  for (const u64 number : numbers) text += fmt::format("0\t{}\n", number);
  on_all_ranks([&](Comm& comm) {
    Folder folder(comm);
    EXPECT_EQ(read_back(comm, folder, text + text, WeightUse::ignore), text);
    // The bytes on either side of the digits are not digits.
    EXPECT_EQ(
        read_back(comm, folder, "1 2\n1 2/\n1 2:\n1 3\n1 4\n1 5\n", WeightUse::ignore),
        read_back(comm, folder, "1 2\n1 \"2/\"\n1 \"2:\"\n1 3\n1 4\n1 5\n", WeightUse::ignore));
  });
}

TEST(Reading, TextNamesSurviveARoundTrip) {
  on_all_ranks([](Comm& comm) {
    Folder folder(comm);
    const std::string text = read_back(
        comm, folder, "source,target\n\"a\nb\",#tag\n#tag,\" pad \"\n007,7\n\"q\"\"\",source\n",
        WeightUse::ignore);
    EXPECT_EQ(
        text,
        "source\ttarget\n\" pad \"\t\"#tag\"\n\"#tag\"\t\"a\nb\"\n007\t7\n\"q\"\"\"\tsource\n");
    EXPECT_EQ(read_back(comm, folder, text, WeightUse::ignore), text);
  });
}

TEST(Reading, TheFirstBadLineIsNamedWhereverItIs) {
  for (const int line : {2, 700, 3000}) {
    std::string text;
    for (int row = 1; row <= 3000; ++row)
      text += row == line ? "17\r\n" : fmt::format("{} {}\r\n", row + 9000, row);
    const std::string message = failure_of([&](Comm& comm) {
      Folder folder(comm);
      comm.together([&] { read_back(comm, folder, text, WeightUse::ignore); });
    });
    EXPECT_NE(message.find(fmt::format("graph, line {}: '17' has 1 column", line)),
              std::string::npos)
        << message;
  }
}

}  // namespace
}  // namespace shardscan
