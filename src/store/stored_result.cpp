#include "store/stored_result.hpp"

namespace shardscan {

using Signed = std::int64_t;

void store_result(Comm& comm, const std::string& path, const Result& result, Attributes more) {
  const Names& names = result.names;
  const Table& table = result.table;
  more.merge(Attributes{{"epsilon", to_double(result.query.epsilon)},
                        {"mu", result.query.mu},
                        {"similarity", std::string(name_of(result.query.measure))},
                        {"approximate", u64{result.samples > 0}},
                        {"samples", result.samples},
                        {"edges", result.edges},
                        {"clusters", table.cluster_count},
                        {"roles", "core,border,hub,outlier"}});
  const Team& team = comm.team();
  ContainerWriter::write(comm, path, kResultFile, std::move(more), [&](ContainerWriter& file) {
    if (names.own.numeric) {
      file.add<u64>("vertex", names.own.numbers);
    } else {
      file.add_padded("vertex", names.own.texts);
    }
    file.add<Signed>("cluster", team.tabulate<Signed>(table.size(), [&](size_t row) {
      return table.clusters[row] == kNoVertex ? -1 : Signed{table.clusters[row]};
    }));
    file.add<u8>("role", {reinterpret_cast<const u8*>(table.roles.data()), table.size()});
    file.add<Signed>("also_in_row", team.tabulate<Signed>(table.also_in.size(), [&](size_t index) {
      return Signed{names.partition.first()} + high_half(table.also_in[index]);
    }));
    file.add<Signed>("also_in_cluster",
                     team.tabulate<Signed>(table.also_in.size(), [&](size_t index) {
                       return low_half(table.also_in[index]);
                     }));
  });
}

Result load_result(Comm& comm, const ContainerReader& file) {
  file.expect(kResultFile);
  Result result;
  result.query = {parse_measure(file.text("similarity")),
                  static_cast<Level>(std::llround(file.real("epsilon") * kLevelOne)),
                  file.number("mu")};
  result.edges = file.number("edges");
  result.samples = file.number("samples");
  if (file.length("vertex") > kMaxVertices) file.damaged("it has too many rows");
  const Partition& rows = result.names.partition = Partition::even(comm, file.length("vertex"));
  const u64 begin = rows.first(), end = begin + rows.count();
  NameList& names = result.names.own;
  names.numeric = !file.holds_text("vertex");
  if (names.numeric) {
    names.numbers = file.read<u64>(comm, "vertex", begin, end);
  } else {
    names.texts = file.read_padded(comm, "vertex", begin, end);
  }

  Table& table = result.table;
  table.cluster_count = file.number("clusters");
  const Array<Signed> clusters = file.read<Signed>(comm, "cluster", begin, end);
  const Array<u8> roles = file.read<u8>(comm, "role", begin, end);
  for (size_t row = 0; row < rows.count(); ++row) {
    if (roles[row] > static_cast<u8>(Role::outlier) || table.cluster_count > rows.total() ||
        static_cast<u64>(clusters[row]) + 1 > table.cluster_count) {
      file.damaged("a row is out of range");
    }
    table.clusters.push_back(static_cast<Vertex>(clusters[row]));
    table.roles.push_back(static_cast<Role>(roles[row]));
  }

  const u64 memberships = file.length("also_in_row");
  const u64 from = even_split(memberships, comm.rank(), comm.size()),
            to = even_split(memberships, comm.rank() + 1, comm.size());
  const Array<Signed> borders = file.read<Signed>(comm, "also_in_row", from, to);
  const Array<Signed> others = file.read<Signed>(comm, "also_in_cluster", from, to);
  Array<u64> pairs;
  for (size_t index = 0; index < borders.size(); ++index) {
    if (static_cast<u64>(borders[index]) >= rows.total()) file.damaged("a row is out of range");
    pairs.push_back(pack(static_cast<Vertex>(borders[index]), static_cast<Vertex>(others[index])));
  }
  table.also_in = deliver_to_rows(comm, rows, pairs);
  return result;
}

}  // namespace shardscan
