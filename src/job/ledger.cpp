#include "job/ledger.hpp"

#include "base/machine.hpp"
#include "comm/structured.hpp"
#include "scan/table.hpp"

namespace shardscan {

template <class Archive>
void serialize(Archive& archive, Statistics::Rank& rank, unsigned /*version*/) {
  archive& rank.vertices& rank.arcs& rank.evaluations& rank.bytes_sent& rank.peak_rss_bytes& rank
      .threads& rank.kernel;
}

namespace {

using Seconds = Statistics::Seconds;

/// The profile's name for what is left of each, once its finer stages have been taken off.
constexpr std::array<std::pair<double Seconds::*, std::string_view>, 7> kStageNames{
    {{&Seconds::read, "read"},
     {&Seconds::order, "shard"},
     {&Seconds::index, "index"},
     {&Seconds::choose, "choose"},
     {&Seconds::cluster, "classify"},
     {&Seconds::checkpoint, "checkpoint"},
     {&Seconds::write, "write"}}};

std::string_view name_of(double Seconds::*stage) {
  return std::ranges::find(kStageNames, stage, [](const auto& entry) { return entry.first; })
      ->second;
}

Statistics::Spread spread_of(std::span<const Profile::Stage> ranks, double Profile::Stage::*part) {
  Statistics::Spread spread{HUGE_VAL, 0, 0};
  for (const Profile::Stage& rank : ranks) {
    spread.least = std::min(spread.least, rank.*part);
    spread.mean += rank.*part / static_cast<double>(ranks.size());
    spread.most = std::max(spread.most, rank.*part);
  }
  return spread;
}

std::vector<Statistics::Stage> gather_stages(Comm& comm) {
  std::vector<Statistics::Stage> stages;
  for (const Profile::Stage& own : comm.profile().stages()) {
    const std::vector<Profile::Stage> ranks = comm.gather(own);
    u64 bytes_sent = 0;
    for (const Profile::Stage& rank : ranks) bytes_sent += rank.bytes_sent;
    stages.push_back({std::string(own.name), spread_of(ranks, &Profile::Stage::work),
                      spread_of(ranks, &Profile::Stage::waiting), bytes_sent});
  }
  return stages;
}

}  // namespace

Ledger::Ledger(Comm& comm, const Kernels& kernels) : comm_(comm) {
  own_.threads = comm.team().size();
  own_.kernel = kernels.name;
}

void Ledger::book(double Statistics::Seconds::*stage) {
  comm_.agree();
  statistics.seconds.*stage += lap_.lap();
  comm_.profile().end_stage(name_of(stage));
}

void Ledger::describe(const ShardedGraph& graph) {
  statistics.vertices = graph.vertices();
  statistics.edges = graph.edges;
  statistics.files_left_out = statistics.rows_left_out = 0;
  for (const Omission& own : graph.origin.left_out) {
    statistics.files_left_out += own.rows == 0 ? 1 : 0;
    statistics.rows_left_out += own.rows;
  }
  own_.vertices = graph.shard.lists.vertices();
  own_.arcs = graph.shard.lists.arcs();
}

void Ledger::stop_counting_traffic() {
  own_.bytes_sent += comm_.traffic().bytes_sent - traffic_before_.bytes_sent;
  statistics.rounds += comm_.traffic().rounds - traffic_before_.rounds;
}

Statistics Ledger::close() const {
  Statistics all = statistics;
  all.seconds.total = total_.seconds();
  for (const Seconds& other : comm_.gather(all.seconds)) {
    for (const auto stage :
         {&Seconds::read, &Seconds::order, &Seconds::cluster, &Seconds::write, &Seconds::total,
          &Seconds::index, &Seconds::choose, &Seconds::checkpoint}) {
      all.seconds.*stage = std::max(all.seconds.*stage, other.*stage);
    }
  }
  if (all.seconds.cluster > 0) all.seconds.cluster += all.seconds.index + all.seconds.choose;
  for (const Effort& part : comm_.gather(effort)) {
    all.pivots += part.pivots;
    all.bridges += part.bridges;
    all.local_clusters += part.local_clusters;
    all.pairs_emitted += part.pairs_emitted;
    all.pairs_sent += part.pairs_sent;
    all.intersections += part.intersections;
    all.signature_tests += part.signature_tests;
    all.shared += part.packed_intersections;
    all.cut_edges += part.cut_arcs;
  }
  all.cut_edges /= 2;
  Statistics::Rank own = own_;
  own.evaluations = effort.intersections + effort.signature_tests;
  own.peak_rss_bytes = peak_rss_bytes();
  all.ranks = gather_structured(comm_, own);
  for (const Statistics::Rank& rank : all.ranks) all.bytes_sent += rank.bytes_sent;
  all.stages = gather_stages(comm_);
  return all;
}

void describe_clustering(Comm& comm, const Query& query, std::span<const Role> roles,
                         std::span<const Vertex> clusters, u64 cluster_count,
                         Statistics& statistics) {
  statistics.epsilon = query.selection ? query.selection->name() : format_epsilon(query.epsilon);
  statistics.mu = query.mu;
  statistics.similarity = name_of(query.measure);
  statistics.clusters = cluster_count;
  std::tie(statistics.cores, statistics.borders, statistics.hubs, statistics.outliers) =
      std::tuple_cat(count_roles(comm, roles));
  const Array<u32> sizes = cluster_sizes(comm, clusters, cluster_count);
  statistics.largest_cluster =
      comm.max(comm.team().max(sizes.size(), [&](size_t at) { return sizes[at]; }));
}

}  // namespace shardscan
