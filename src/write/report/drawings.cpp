#include "write/report/drawings.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "base/text.hpp"
#include "write/report/html.hpp"
#include "write/report/layout.hpp"
#include "write/result.hpp"

namespace shardscan {
namespace {

constexpr Point kBox{1080, 600};

std::string segment(Point from, Point to) {
  return fmt::format("M{:.0f} {:.0f}L{:.0f} {:.0f}", from.x, from.y, to.x, to.y);
}

std::string strokes(std::string_view path, double width, double opacity) {
  return fmt::format(
      "<path d=\"{}\" stroke=\"#566072\" stroke-width=\"{:.1f}\" opacity=\"{:.2f}\"/>\n", path,
      width, opacity);
}

std::string diamond(Point at, double radius, std::string_view tooltip) {
  return fmt::format(
      "<path d=\"M{0:.0f} {1:.0f}l{2} {2}l-{2} {2}l-{2} -{2}z\" fill=\"#1d2430\" "
      "stroke=\"#fff\"><title>{3}</title></path>\n",
      at.x, at.y - radius, radius, tooltip);
}

std::string disc(Point at, double radius, std::string_view fill, std::string_view stroke,
                 std::string_view tooltip) {
  return fmt::format(
      "<circle cx=\"{:.0f}\" cy=\"{:.0f}\" r=\"{:.1f}\" fill=\"{}\" stroke=\"{}\" "
      "stroke-width=\"2\"><title>{}</title></circle>\n",
      at.x, at.y, radius, fill, stroke, tooltip);
}

std::string draw_graph(const Overview& overview) {
  const auto& nodes = overview.nodes;
  const double radius = nodes.size() > 150 ? 5 : 7;
  const double degree =
      2.0 * static_cast<double>(overview.edges.size()) / static_cast<double>(nodes.size());
  std::vector<Spring> springs;
  for (const u64 edge : overview.edges) {
    const Vertex cluster = nodes[high_half(edge)].cluster;
    const bool inside = cluster != kNoVertex && cluster == nodes[low_half(edge)].cluster;
    springs.push_back(
        {high_half(edge), low_half(edge), (inside ? 5 : 0.5) / std::max(degree, 4.0)});
  }
  const std::vector<Point> places = lay_out(std::vector(nodes.size(), radius + 3), springs, kBox);
  std::string path;
  for (const Spring& spring : springs) path += segment(places[spring.a], places[spring.b]);
  std::string body = strokes(path, 0.7, 0.3);
  for (size_t at = 0; at < nodes.size(); ++at) {
    const Overview::Node& node = nodes[at];
    std::string tooltip = fmt::format("{}: {}", escape(node.name), name_of(node.role));
    if (node.role == Role::hub) {
      body += diamond(places[at], radius + 2, tooltip);
    } else if (node.role == Role::outlier) {
      body += disc(places[at], radius - 2, "#aab1be", "#fff", tooltip);
    } else {
      const std::string fill = colour_of_cluster(overview, node.cluster);
      body += disc(places[at], radius - 1, node.role == Role::core ? fill : "#fff", fill,
                   fmt::format("{} of cluster {}", tooltip, node.cluster));
    }
  }
  return card(
      "The graph",
      "A colour for each cluster: cores are filled and borders hollow. Black diamonds are hubs, "
      "and grey dots outliers. Point at a vertex for its name.",
      svg(kBox.x, kBox.y, "The whole graph", body), true);
}

std::string draw_largest(const Overview& overview) {
  const auto clusters = static_cast<u32>(overview.largest.size());
  std::vector<double> radii;
  for (const Overview::Cluster& cluster : overview.largest) {
    radii.push_back(std::max(
        22.0, 48 * std::sqrt(static_cast<double>(cluster.size) / overview.largest[0].size)));
  }
  const auto most = static_cast<double>(std::ranges::max(overview.hubs_between));
  std::vector<Spring> springs;
  for (u32 pair = 0; pair < overview.hubs_between.size(); ++pair) {
    if (overview.hubs_between[pair] == 0) continue;
    springs.push_back({pair / u32{Overview::kMostClusters}, pair % u32{Overview::kMostClusters},
                       0.2 * static_cast<double>(overview.hubs_between[pair]) / most});
  }
  const size_t bands = springs.size();
  for (const Overview::Hub& hub : overview.map_hubs) {
    for (u32 rest = hub.touched; rest != 0; rest &= rest - 1) {
      springs.push_back({static_cast<u32>(radii.size()), static_cast<u32>(std::countr_zero(rest)),
                         0.6 / std::popcount(hub.touched)});
    }
    radii.push_back(6);
  }
  std::vector<double> room = radii;
  for (double& radius : room) radius += 7;
  const std::vector<Point> places = lay_out(room, springs, kBox);

  std::string body;
  for (size_t at = 0; at < springs.size(); ++at) {
    const std::string line = segment(places[springs[at].a], places[springs[at].b]);
    body +=
        at < bands ? strokes(line, 2 + 60 * springs[at].strength, 0.12) : strokes(line, 0.7, 0.5);
  }
  for (u32 at = 0; at < clusters; ++at) {
    const Overview::Cluster& cluster = overview.largest[at];
    body += disc(places[at], radii[at], colour(at), "#fff",
                 fmt::format("cluster {}: {}", cluster.number,
                             describe_count(cluster.size, "vertex", "vertices")));
    body +=
        fmt::format(R"(<text class="halo" x="{:.0f}" y="{:.0f}" text-anchor="middle">{}</text>)",
                    places[at].x, places[at].y + 4, cluster.number);
  }
  for (size_t at = 0; at < overview.map_hubs.size(); ++at) {
    const Overview::Hub& hub = overview.map_hubs[at];
    body += diamond(places[clusters + at], 7,
                    fmt::format("{}: touches {} clusters", escape(hub.name), hub.clusters));
  }
  const char* hubs =
      bands == 0
          ? "No hub touches two of them."
          : "The wider a grey band, the more hubs touch both its clusters. Diamonds are the hubs "
            "that touch most of these clusters: point at one for its name.";
  return card(
      "Map of the largest clusters",
      fmt::format("A disc is a cluster, with its number; larger ones have more vertices. {}", hubs),
      svg(kBox.x, kBox.y, "The largest clusters and the hubs between them", body), true);
}

}  // namespace

std::string colour_of_cluster(const Overview& overview, Vertex cluster) {
  for (size_t place = 0; place < overview.largest.size(); ++place) {
    if (overview.largest[place].number == cluster) return colour(place);
  }
  return colour(Overview::kMostClusters + cluster);
}

std::string draw_map(const Overview& overview) {
  if (!overview.nodes.empty()) return draw_graph(overview);
  return overview.largest.size() < 2 ? "" : draw_largest(overview);
}

}  // namespace shardscan
