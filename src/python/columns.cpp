#include "python/columns.hpp"

#include <fmt/ranges.h>
#include <pybind11/stl.h>

namespace shardscan {
namespace {

namespace py = pybind11;

template <class ValueAt>
py::array array_of(size_t count, const ValueAt& value_at) {
  py::array_t<decltype(value_at(0))> values(static_cast<py::ssize_t>(count));
  auto* const data = values.mutable_data();
  for (size_t at = 0; at < count; ++at) data[at] = value_at(at);
  return values;
}

}  // namespace

py::object column_of(const Clustering& clustering, const std::string& name, bool as_text) {
  const size_t rows = clustering.size();
  if (name == "cluster") return array_of(rows, [&](size_t row) { return clustering.cluster(row); });
  if (name == "assigned")
    return array_of(rows, [&](size_t row) { return clustering.assigned(row); });
  if (name == "degree")
    return array_of(rows,
                    [&](size_t row) { return static_cast<std::int64_t>(clustering.degree(row)); });
  if (name == "role")
    return array_of(rows,
                    [&](size_t row) { return static_cast<std::uint8_t>(clustering.role(row)); });
  if (const auto numbers = clustering.numbers(); numbers && name == "vertex")
    return array_of(rows, [&](size_t row) { return (*numbers)[row]; });
  py::list cells(rows);
  for (size_t row = 0; row < rows; ++row) {
    if (name == "vertex") {
      cells[row] = py::str(clustering.name(row));
      continue;
    }
    const std::vector<std::int64_t> clusters =
        name == "touches" ? clustering.touches(row) : clustering.also_in(row);
    cells[row] = as_text ? py::object(py::str(fmt::format("{}", fmt::join(clusters, ","))))
                         : py::tuple(py::cast(clusters));
  }
  return cells;
}

py::dict columns_of(std::span<const ClusterSummary> clusters) {
  py::dict columns;
  for (const auto& column : {std::pair{"cluster", &ClusterSummary::cluster},
                             {"size", &ClusterSummary::size},
                             {"cores", &ClusterSummary::cores},
                             {"borders", &ClusterSummary::borders},
                             {"inner_edges", &ClusterSummary::inner_edges},
                             {"outer_edges", &ClusterSummary::outer_edges}}) {
    columns[column.first] = array_of(clusters.size(), [&](size_t at) {
      return static_cast<std::int64_t>(clusters[at].*column.second);
    });
  }
  columns["conductance"] =
      array_of(clusters.size(), [&](size_t at) { return clusters[at].conductance; });
  return columns;
}

py::list rows_of(const Sweep& sweep) {
  using py::literals::operator""_a;
  py::list rows;
  for (const SweepRow& row : sweep.rows) {
    const py::dict cells("epsilon"_a = py::float_(py::str(row.epsilon)), "mu"_a = row.mu,
                         "clusters"_a = row.clusters, "cores"_a = row.cores,
                         "borders"_a = row.borders, "hubs"_a = row.hubs,
                         "outliers"_a = row.outliers, "modularity"_a = row.scores.modularity,
                         "qs"_a = row.scores.qs, "performance"_a = row.scores.performance,
                         "coverage"_a = row.scores.coverage);
    if (row.agreement) {
      cells["ari"] = row.agreement->ari;
      cells["nmi"] = row.agreement->nmi;
    }
    rows.append(cells);
  }
  return rows;
}

}  // namespace shardscan
