#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "lift.hpp"
#include "models.hpp"

namespace make_graph {
namespace {

constexpr const char* kUsage = R"(usage:
  make_graph lfr N MIN_DEGREE MAX_DEGREE EXPONENT MIXING SEED FOLDER
  make_graph rmat SCALE EDGE_FACTOR SEED FOLDER
  make_graph file EDGE_LIST FOLDER
  make_graph lift EDGE_LIST COPIES SEED FOLDER
It writes FOLDER/edges.txt with shuffled names, and the graph in breadth-first order in the formats
of ppSCAN and GBBS. With - for FOLDER, a lift of any size goes to stdout as pairs of 32-bit numbers.)";

EdgeList read_edges(const std::string& path) {
  std::ifstream in(path);
  if (!in) throw std::runtime_error("cannot read " + path);
  EdgeList graph;
  for (std::string line; std::getline(in, line);) {
    Vertex a = 0, b = 0;
    if (!(std::istringstream(line) >> a >> b)) continue;
    graph.add(a, b);
    graph.vertices = std::max({graph.vertices, a + 1, b + 1});
  }
  return graph;
}

std::vector<Vertex> shuffled_names(Random& random, size_t vertices) {
  std::vector<Vertex> names(vertices);
  std::iota(names.begin(), names.end(), 0);
  std::shuffle(names.begin(), names.end(), random);
  return names;
}

/// Vertices without edges are left out.
void order_breadth_first(EdgeList& graph) {
  constexpr Vertex kUnseen = ~Vertex{0};
  const Lists lists(graph);
  std::vector<Vertex> places(graph.vertices, kUnseen), queue;
  const auto reach = [&](Vertex vertex) {
    if (places[vertex] != kUnseen || lists[vertex].empty()) return;
    places[vertex] = static_cast<Vertex>(queue.size());
    queue.push_back(vertex);
  };
  for (Vertex root = 0, head = 0; root < graph.vertices; ++root) {
    for (reach(root); head < queue.size(); ++head) std::ranges::for_each(lists[queue[head]], reach);
  }
  graph.vertices = static_cast<Vertex>(queue.size());
  graph.rename(places);
}

std::ofstream open_output(const std::filesystem::path& path) {
  std::ofstream out(path, std::ios::binary);
  out.exceptions(std::ios::failbit | std::ios::badbit);
  return out;
}

void write_words(std::ostream&& out, std::span<const Vertex> words) {
  out.write(reinterpret_cast<const char*>(words.data()),
            static_cast<std::streamsize>(words.size_bytes()));
}

void write_folder(EdgeList graph, const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  std::ofstream text = open_output(folder / "edges.txt");
  for (const Edge edge : graph.edges) text << edge.low << '\t' << edge.high << '\n';

  order_breadth_first(graph);
  const Lists lists(graph);
  std::vector<Vertex> head{sizeof(Vertex), graph.vertices,
                           static_cast<Vertex>(lists.targets.size())};
  std::ofstream gbbs = open_output(folder / "graph.adj");
  gbbs << "AdjacencyGraph\n" << graph.vertices << '\n' << lists.targets.size() << '\n';
  for (Vertex vertex = 0; vertex < graph.vertices; ++vertex) {
    head.push_back(static_cast<Vertex>(lists[vertex].size()));
    gbbs << lists.offsets[vertex] << '\n';
  }
  for (const Vertex target : lists.targets) gbbs << target << '\n';
  write_words(open_output(folder / "b_degree.bin"), head);
  write_words(open_output(folder / "b_adj.bin"), lists.targets);
  std::cout << folder.string() << ": " << graph.vertices << " vertices, " << graph.edges.size()
            << " edges\n";
}

void stream(Random& random, Lift& lift) {
  const std::vector<Vertex> names = shuffled_names(random, lift.vertices());
  std::vector<Vertex> ends;
  const auto flush = [&] {
    for (Vertex& end : ends) end = names[end];
    write_words(std::ostream(std::cout.rdbuf()), ends);
    ends.clear();
  };
  lift.for_edges([&](Vertex a, Vertex b) {
    ends.insert(ends.end(), {a, b});
    if (ends.size() == size_t{1} << 16) flush();
  });
  flush();
}

void run(const std::vector<std::string>& words) {
  const auto is = [&](const char* kind, size_t count) {
    return words.size() == count && words[0] == kind;
  };
  const auto number = [&](size_t at) { return static_cast<Vertex>(std::stoul(words[at])); };
  Random random(words.size() > 3 ? std::stoull(words[words.size() - 2]) : 1);
  EdgeList graph;
  if (is("lfr", 8)) {
    graph =
        lfr(random, {number(1), number(2), number(3), std::stod(words[4]), std::stod(words[5])});
  } else if (is("rmat", 5)) {
    graph = rmat(random, std::stoi(words[1]), number(2));
  } else if (is("file", 3)) {
    graph = read_edges(words[1]);
  } else if (is("lift", 5)) {
    Lift lift(random, read_edges(words[1]), number(2));
    if (lift.vertices() >= ~Vertex{0}) throw std::runtime_error("the lift has too many vertices");
    if (words.back() == "-") return stream(random, lift);
    graph.vertices = static_cast<Vertex>(lift.vertices());
    lift.for_edges([&](Vertex a, Vertex b) { graph.add(a, b); });
  } else {
    throw std::runtime_error(kUsage);
  }
  graph.rename(shuffled_names(random, graph.vertices));
  write_folder(std::move(graph), words.back());
}

}  // namespace
}  // namespace make_graph

int main(int argc, char** argv) try {
  make_graph::run({argv + 1, argv + argc});
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
