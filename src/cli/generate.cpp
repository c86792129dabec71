#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/summary.hpp"

namespace shardscan {
namespace {

/// `define` adds the model's own options.
template <class Model, class Define>
void add_model(Command generate_command, const std::string& name, const std::string& description,
               const std::string& example, const Define& define) {
  struct Arguments {
    Model model;
    GenerateOptions options;
  };
  const auto given = std::make_shared<Arguments>();
  Command command = generate_command.subcommand(
      name, description, fmt::format("shardscan generate {} {}", name, example));
  define(command, given->model);
  command.option("--seed", given->options.seed, "The same seed gives the same graph");
  command.output("-o,--output", "FILE", given->options.output,
                 "GRAPH.h5, or any other name for an edge list");
  command.output("--truth", "FILE", given->options.truth,
                 "Write each vertex's community, if the model has them");
  command.action([given](Process& process, const Invocation& invocation) {
    given->options.resources = invocation.resources;
    print_written(invocation, given->options.output,
                  generate_graph(process.world(), given->model, given->options));
  });
}

}  // namespace

void add_generate(Command root) {
  const Command models =
      root.subcommand("generate", "Make a random graph, the same on any number of ranks",
                      "shardscan generate lfr --vertices 1e5 -o graph.h5 --truth truth.tsv");
  add_model<LfrOptions>(
      models, "lfr", "Power-law degrees and community sizes",
      "--vertices 1e5 --mixing 0.3 -o graph.h5 --truth truth.tsv",
      [](Command& command, LfrOptions& model) {
        command.option("-n,--vertices", model.vertices, "The number of vertices");
        command.option("--min-degree", model.min_degree, "The least degree");
        command.option("--max-degree", model.max_degree, "The greatest degree");
        command.option("--degree-exponent", model.degree_exponent, "Of the degrees' power law");
        command.option("--min-community", model.min_community,
                       "The least size [twice the least degree]");
        command.option("--max-community", model.max_community,
                       "The greatest size [twice the greatest degree]");
        command.option("--community-exponent", model.community_exponent, "Of the sizes' power law");
        command.option("--mixing", model.mixing,
                       "The share of a vertex's edges that leave its community");
      });
  add_model<PlantedOptions>(
      models, "planted", "Equal groups with random edges, hubs and outliers",
      "--groups 20 --group-size 50 --hubs 5 -o edges.txt",
      [](Command& command, PlantedOptions& model) {
        command.option("--groups", model.groups, "The number of groups");
        command.option("--group-size", model.group_size, "The vertices in each");
        command.option("--p-in", model.p_in, "The chance of an edge within a group");
        command.option("--p-out", model.p_out, "The chance of an edge between groups");
        command.option("--hubs", model.hubs, "Further vertices, each tied to several groups");
        command.option("--hub-degree", model.hub_degree, "The groups that a hub is tied to [3]");
        command.option("--outliers", model.outliers, "Further vertices, each with one edge");
        command.option("--weight-in", model.weight_in, "The weight of an edge within a group");
        command.option("--weight-out", model.weight_out, "The weight of any other edge");
      });
  add_model<RmatOptions>(models, "rmat", "Recursive matrix, with very skewed degrees",
                         "--scale 16 -o graph.h5", [](Command& command, RmatOptions& model) {
                           command.option("--scale", model.scale, "Ids lie below 2 to this power");
                           command.option("--edge-factor", model.edge_factor,
                                          "Edges drawn for each id");
                           command.option("-a", model.a, "The chance of the top left quadrant");
                           command.option("-b", model.b, "The chance of the top right");
                           command.option("-c", model.c, "The chance of the bottom left");
                         });
  add_model<CavemanOptions>(
      models, "caveman", "A ring of cliques", "--cliques 30 --clique-size 5 -o edges.txt",
      [](Command& command, CavemanOptions& model) {
        command.option("--cliques", model.cliques, "The number of cliques");
        command.option("--clique-size", model.clique_size, "The vertices in each");
        command.option("--rewire", model.rewire,
                       "The chance that a clique's edge goes to a random vertex");
      });
  add_model<TreeOptions>(
      models, "tree", "A balanced or a random tree", "--vertices 1000 --branching 3 -o edges.txt",
      [](Command& command, TreeOptions& model) {
        command.option("-n,--vertices", model.vertices, "The number of vertices");
        command.option("--branching", model.branching,
                       "Children of each vertex; 0 picks parents at random");
      });
  add_model<BaOptions>(models, "ba", "Barabasi-Albert preferential attachment",
                       "--vertices 1e5 --links 4 -o graph.h5",
                       [](Command& command, BaOptions& model) {
                         command.option("-n,--vertices", model.vertices, "The number of vertices");
                         command.option("--links", model.links, "Edges drawn for each new vertex");
                       });
}

}  // namespace shardscan
