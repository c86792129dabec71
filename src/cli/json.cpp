#include "cli/json.hpp"

#include <nlohmann/json.hpp>

#include "base/text.hpp"

namespace shardscan {
namespace {

using Json = nlohmann::ordered_json;

std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

void add_accuracy(Json& json, u64 samples) {
  json["approximate"] = samples > 0;
  if (samples > 0) json["samples"] = samples;
}

}  // namespace

std::string statistics_json(const Statistics& statistics) {
  const Statistics& all = statistics;
  Json json{{"version", version()}, {"vertices", all.vertices}, {"edges", all.edges}};
  if (!all.similarity.empty()) json["similarity"] = all.similarity;
  add_accuracy(json, all.samples);
  if (!all.epsilon.empty()) {
    json.update({{"epsilon", parse_real(all.epsilon).value_or(0)},
                 {"mu", all.mu},
                 {"clusters", all.clusters},
                 {"largest_cluster", all.largest_cluster},
                 {"cores", all.cores},
                 {"borders", all.borders},
                 {"hubs", all.hubs},
                 {"outliers", all.outliers},
                 {"pivots", all.pivots},
                 {"bridges", all.bridges},
                 {"intersections", all.intersections},
                 {"signature_tests", all.signature_tests},
                 {"shared", all.shared},
                 {"cut_edges", all.cut_edges}});
  }
  if (all.score) json["score"] = *all.score;
  json.update({{"ranks", all.ranks.size()},
               {"threads", all.ranks[0].threads},
               {"kernel", all.ranks[0].kernel},
               {"bytes_sent", all.bytes_sent},
               {"rounds", all.rounds}});
  const Statistics::Seconds& seconds = all.seconds;
  json["seconds"] = {{"read", seconds.read},       {"order", seconds.order},
                     {"index", seconds.index},     {"choose", seconds.choose},
                     {"cluster", seconds.cluster}, {"checkpoint", seconds.checkpoint},
                     {"write", seconds.write},     {"total", seconds.total}};
  for (const Statistics::Rank& rank : all.ranks)
    json["peak_rss_bytes"].push_back(rank.peak_rss_bytes);
  for (const Statistics::Rank& rank : all.ranks) {
    json["by_rank"].push_back({{"vertices", rank.vertices},
                               {"arcs", rank.arcs},
                               {"evaluations", rank.evaluations},
                               {"bytes_sent", rank.bytes_sent},
                               {"threads", rank.threads},
                               {"kernel", rank.kernel}});
  }
  const auto spread = [](const Statistics::Spread& of) {
    return Json{{"least", of.least}, {"mean", of.mean}, {"most", of.most}};
  };
  for (const Statistics::Stage& stage : all.stages) {
    json["stages"].push_back({{"name", stage.name},
                              {"work", spread(stage.work)},
                              {"waiting", spread(stage.waiting)},
                              {"bytes_sent", stage.bytes_sent}});
  }
  return to_text(json);
}

std::string info_json(const ShardedGraph& graph, u32 max_degree,
                      const std::optional<IndexFacts>& index) {
  Json json{{"vertices", graph.vertices()},
            {"edges", graph.edges},
            {"format", graph.origin.format},
            {"weighted", graph.shard.lists.weighted},
            {"max_degree", max_degree},
            {"self_loops", graph.origin.self_loops},
            {"repeated_edges", graph.origin.repeated_edges},
            {"names", graph.names.own.numeric ? "numeric" : "text"}};
  if (!graph.origin.reading.empty()) json["reading"] = graph.origin.reading;
  if (graph.origin.format.starts_with("shardscan-"))
    json["order"] = graph.order == Order::bfs ? "bfs" : "input";
  if (index) {
    json["similarity"] = index->similarity;
    add_accuracy(json, index->samples);
  }
  return to_text(json);
}

std::string evaluation_json(const SimilarityIndex& index, const Scores& scores,
                            const Labelling& result, const Labelling* truth,
                            const Agreement* agreement) {
  Json json{{"modularity", scores.modularity},
            {"qs", scores.qs},
            {"performance", scores.performance},
            {"coverage", scores.coverage}};
  if (agreement != nullptr) json.update({{"ari", agreement->ari}, {"nmi", agreement->nmi}});
  json.update({{"similarity", name_of(index.measure)},
               {"clusters", result.count},
               {"missing_from_result", result.missing},
               {"unknown_in_result", result.unknown}});
  if (truth != nullptr)
    json.update({{"missing_from_truth", truth->missing}, {"unknown_in_truth", truth->unknown}});
  add_accuracy(json, index.samples);
  return to_text(json);
}

}  // namespace shardscan
