#include "store/stored_result.hpp"

#include "base/text.hpp"

namespace shardscan {
namespace {

using Signed = std::int64_t;

void add_clusters(const Team& team, ContainerWriter& file, const char* name,
                  const Array<Vertex>& clusters) {
  file.add<Signed>(name, team.tabulate<Signed>(clusters.size(), [&](size_t row) {
    return clusters[row] == kNoVertex ? -1 : Signed{clusters[row]};
  }));
}

Array<Vertex> read_clusters(Comm& comm, const ContainerReader& file, const char* name,
                            const Partition& rows) {
  const u64 count = file.number("clusters");
  const Array<Signed> stored =
      file.read<Signed>(comm, name, rows.first(), u64{rows.first()} + rows.count());
  return comm.team().tabulate<Vertex>(stored.size(), [&](size_t row) {
    if (count > rows.total() || static_cast<u64>(stored[row]) + 1 > count)
      file.damaged("a row is out of range");
    return static_cast<Vertex>(stored[row]);
  });
}

/// Of the type of /vertex. A row without one has an empty text, or the highest number.
void add_representatives(const Team& team, ContainerWriter& file, const Table& table) {
  const NameList& names = table.representatives;
  const Array<Vertex>& places = table.representative_places;
  if (names.numeric) {
    return file.add<u64>("representative", team.tabulate<u64>(places.size(), [&](size_t row) {
      return places[row] == kNoVertex ? ~u64{0} : names.numbers[places[row]];
    }));
  }
  Strings texts;
  texts.append(team, places.size(), [&](size_t row, int) {
    return places[row] == kNoVertex ? std::string_view() : names.texts[places[row]];
  });
  file.add_padded("representative", texts);
}

/// As the two datasets NAME_row and NAME_cluster.
void add_pairs(const Team& team, ContainerWriter& file, const std::string& name,
               const Array<u64>& pairs, const Partition& rows) {
  file.add<Signed>((name + "_row").c_str(), team.tabulate<Signed>(pairs.size(), [&](size_t at) {
    return Signed{rows.first()} + high_half(pairs[at]);
  }));
  file.add<Signed>((name + "_cluster").c_str(), team.tabulate<Signed>(pairs.size(), [&](size_t at) {
    return low_half(pairs[at]);
  }));
}

Array<u64> read_pairs(Comm& comm, const ContainerReader& file, const std::string& name,
                      const Partition& rows) {
  const u64 count = file.length((name + "_row").c_str());
  const u64 from = even_split(count, comm.rank(), comm.size()),
            to = even_split(count, comm.rank() + 1, comm.size());
  const Array<Signed> owners = file.read<Signed>(comm, (name + "_row").c_str(), from, to);
  const Array<Signed> clusters = file.read<Signed>(comm, (name + "_cluster").c_str(), from, to);
  return deliver_to_rows(comm, rows, comm.team().tabulate<u64>(owners.size(), [&](size_t at) {
    if (static_cast<u64>(owners[at]) >= rows.total()) file.damaged("a row is out of range");
    return pack(static_cast<Vertex>(owners[at]), static_cast<Vertex>(clusters[at]));
  }));
}

}  // namespace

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
  if (result.query.is_stable) more["stable"] = u64{1};
  if (!table.extras.empty()) more["with"] = names_of(table.extras);
  const Team& team = comm.team();
  ContainerWriter::write(comm, path, kResultFile, std::move(more), [&](ContainerWriter& file) {
    if (names.own.numeric) {
      file.add<u64>("vertex", names.own.numbers);
    } else {
      file.add_padded("vertex", names.own.texts);
    }
    add_clusters(team, file, "cluster", table.clusters);
    file.add<u8>("role", {reinterpret_cast<const u8*>(table.roles.data()), table.size()});
    add_pairs(team, file, "also_in", table.also_in, names.partition);
    if (table.has(Column::degree)) file.add<u32>("degree", table.degrees);
    if (table.has(Column::touches))
      add_pairs(team, file, "touches", table.touches, names.partition);
    if (table.has(Column::assigned)) add_clusters(team, file, "assigned", table.assigned);
    if (table.has(Column::representative)) add_representatives(team, file, table);
  });
}

Result load_result(Comm& comm, const ContainerReader& file) {
  file.expect(kResultFile);
  Result result;
  result.query = {parse_measure(file.text("similarity")),
                  static_cast<Level>(std::llround(file.real("epsilon") * kLevelOne)),
                  file.number("mu"), file.has("stable")};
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
  table.clusters = read_clusters(comm, file, "cluster", rows);
  const Array<u8> roles = file.read<u8>(comm, "role", begin, end);
  table.roles = comm.team().tabulate<Role>(roles.size(), [&](size_t row) {
    if (roles[row] > static_cast<u8>(Role::outlier)) file.damaged("a row is out of range");
    return static_cast<Role>(roles[row]);
  });
  table.also_in = read_pairs(comm, file, "also_in", rows);
  if (!file.has("with")) return result;
  const std::string extras = file.text("with");
  const std::vector<std::string_view> listed = split(extras, ",");
  table.extras = parse_columns({listed.begin(), listed.end()});
  if (table.has(Column::degree)) table.degrees = file.read<u32>(comm, "degree", begin, end);
  if (table.has(Column::touches)) table.touches = read_pairs(comm, file, "touches", rows);
  if (table.has(Column::assigned)) table.assigned = read_clusters(comm, file, "assigned", rows);
  if (table.has(Column::representative)) find_representatives(comm, result.names, table);
  return result;
}

}  // namespace shardscan
