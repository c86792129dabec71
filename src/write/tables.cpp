#include "write/tables.hpp"

#include <fmt/format.h>
#include "write/text.hpp"

namespace shardscan {
namespace {

/// The header and line_at(row) have commas between their cells, and no other.
void write_table(Comm& comm, const std::string& path, std::string header, u64 rows,
                 FunctionRef<std::string(u64)> line_at) {
  notice_misleading_name(comm, path);
  const char separator = names_csv(path) ? ',' : '\t';
  std::ranges::replace(header, ',', separator);
  write_text(comm, path, header, rows, [&](u64 begin, u64 end, std::string& text) {
    for (u64 row = begin; row < end; ++row)
      std::ranges::replace_copy(line_at(row), std::back_inserter(text), ',', separator);
  });
}

}  // namespace

void write_clusters(Comm& comm, const std::string& path, std::span<const ClusterSummary> rows) {
  write_table(comm, path, "cluster,size,cores,borders,inner_edges,outer_edges,conductance\n",
              rows.size(), [&](u64 at) {
                const ClusterSummary& row = rows[at];
                return fmt::format("{},{},{},{},{},{},{:.9f}\n", row.cluster, row.size, row.cores,
                                   row.borders, row.inner_edges, row.outer_edges, row.conductance);
              });
}

void write_sweep(Comm& comm, const std::string& path, std::span<const SweepRow> rows) {
  std::string header =
      "epsilon,mu,clusters,cores,borders,hubs,outliers,modularity,qs,performance,coverage";
  header += rows[0].agreement ? ",ari,nmi\n" : "\n";
  write_table(comm, path, header, comm.rank() == 0 ? rows.size() : 0, [&](u64 at) {
    const SweepRow& row = rows[at];
    const Scores& scores = row.scores;
    return fmt::format(
        "{},{},{},{},{},{},{},{:.9f},{:.9f},{:.9f},{:.9f}{}\n", row.epsilon, row.mu, row.clusters,
        row.cores, row.borders, row.hubs, row.outliers, scores.modularity, scores.qs,
        scores.performance, scores.coverage,
        row.agreement ? fmt::format(",{:.9f},{:.9f}", row.agreement->ari, row.agreement->nmi) : "");
  });
}

}  // namespace shardscan
