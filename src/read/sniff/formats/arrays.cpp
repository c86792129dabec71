// Binary files: raw pairs, NumPy's and SciPy's arrays, WebGraph, Parquet and Arrow.
#include <fmt/ranges.h>

#include "read/io/encoding.hpp"
#include "read/parse/sink.hpp"
#include "read/parse/syntax/bv_lists.hpp"
#include "read/parse/syntax/numpy.hpp"
#include "read/sniff/formats.hpp"

namespace shardscan {
namespace {

Spec spec_of_pairs(const SampledFile& file, const PairsSpec& body, u64 offset,
                   std::string description) {
  if (const u64 bytes = file.source.bytes - offset; file.has_random_access) {
    if (bytes % (2 * body.type.bytes) != 0)
      bad_line(0, "the file is cut short, or is not pairs of {} bytes each", body.type.bytes);
    check_declared_count(bytes / (2 * body.type.bytes), body.pairs, "edges");
  }
  return {.body = body,
          .description = std::move(description),
          .body_offset = offset,
          .can_spread = file.has_random_access,
          .likely_edges = body.pairs};
}

template <u64 kBytes>
Spec sniff_raw(const SampledFile& file) {
  return spec_of_pairs(
      file,
      {{'u', kBytes},
       file.has_random_access ? file.source.bytes / (2 * kBytes) : PairsSpec::kUncounted},
      0, fmt::format("raw pairs of {}-bit numbers", 8 * kBytes));
}

Spec sniff_npy_of_neighbours(const SampledFile& file, const NpyHeader& header) {
  if (header.shape.size() != 2 || header.shape[1] == 0 || !header.type.is_integer())
    bad_line(0, "a table of neighbours is an n x k array of integers, and this is not");
  check_declared_vertices(0, header.shape[0]);
  if (file.has_random_access)
    check_declared_count((file.source.bytes - header.bytes) / header.type.bytes, header.count(),
                         "values");
  return {.body = NeighbourArraySpec{header.type, header.shape[0], header.shape[1],
                                     !header.is_column_major},
          .description = "NumPy array with a row of neighbours for each vertex",
          .body_offset = header.bytes,
          .can_spread = file.has_random_access,
          .likely_edges = header.count()};
}

Spec sniff_npy(const SampledFile& file) {
  const NpyHeader header = parse_npy_header(file.head);
  const std::vector<u64>& shape = header.shape;
  if (file.options.format == "neighbours") return sniff_npy_of_neighbours(file, header);
  if (shape.size() != 2 || (shape[0] != 2 && shape[1] != 2)) {
    const bool is_matrix = shape.size() == 2 && shape[0] == shape[1];
    bad_line(0,
             "the array's shape is ({}), and edges are m x 2 or 2 x m: pass {} if row i lists the "
             "neighbours of vertex i; or if {}, convert it in NumPy: save('edges.npy', {})",
             fmt::join(shape, ", "), option::format("neighbours"),
             is_matrix ? "it is an adjacency matrix" : "each row is one edge",
             is_matrix ? "argwhere(array)" : "array[:, :2]");
  }
  if (!header.type.is_integer())
    bad_line(0,
             "the array does not hold integers; convert it in NumPy: "
             "save('edges.npy', array.astype('int64'))");
  const bool rows_are_edges = shape[1] == 2;
  return spec_of_pairs(file,
                       {header.type, header.count() / 2, rows_are_edges != header.is_column_major},
                       header.bytes,
                       rows_are_edges ? "NumPy array with an edge in each row"
                                      : "NumPy array with an edge in each column");
}

Spec sniff_sparse_npz(const SampledFile& file) {
  std::string kind(file.head.substr(parse_npy_header(file.head).bytes).substr(0, 16));
  std::erase(kind, '\0');
  if (!is_among(kind, "csr csc coo"))
    bad_line(0, "SciPy's {} form is not read; convert it: save_npz(FILE, load_npz(FILE).tocsr())",
             excerpt(kind));
  Spec spec{
      .body = {}, .description = "SciPy sparse matrix in " + kind + " form", .first_vertex = 0};
  // Returns the array's length.
  const auto find = [&](const std::string& name, SparseSpec::Member& member) {
    const std::string& path = file.source.inner_path;
    const auto source = file.companion(path.substr(0, path.rfind('/') + 1) + name + ".npy");
    if (!source) bad_line(0, "the matrix lacks its array {}.npy", name);
    const NpyHeader header = parse_npy_header(file.open(*source)->peek(64 * kKiB));
    if (name != "data" && !header.type.is_integer())
      bad_line(0, "{}.npy does not hold integers", name);
    member = {*source, header.type, header.bytes};
    spec.companions.push_back(source->name());
    return header.count();
  };
  SparseSpec::Member sizes;
  if (find("shape", sizes) != 2) bad_line(0, "the array is not a matrix");
  std::unique_ptr<Lookahead> bytes = file.open(sizes.source);
  bytes->discard(sizes.offset);
  std::array<u64, 2> shape{};
  Values(std::move(bytes), sizes.type).read(shape);
  if (shape[0] != shape[1])
    bad_line(0, "the matrix is {} by {}, and a graph's is square", shape[0], shape[1]);
  check_declared_vertices(0, shape[0]);

  SparseSpec body;
  spec.vertices = body.vertices = shape[0];
  body.is_compressed = kind != "coo";
  const u64 rows = find(body.is_compressed ? "indptr" : "row", body.rows);
  body.entries = find(body.is_compressed ? "indices" : "col", body.columns);
  if (find("data", body.values) != body.entries ||
      rows != (body.is_compressed ? body.vertices + 1 : body.entries))
    bad_line(0, "the lengths of the matrix's arrays do not agree");
  spec.weighted = body.values.type.is_numeric() && body.values.type.kind != 'b';
  spec.body = std::move(body);
  return spec;
}

bool recognises_webgraph(const SampledFile& file) {
  if (!file.is_named({"graph"})) return false;
  const auto properties = file.companion(file.source.stem() + ".properties");
  const std::string_view start = file.head.substr(0, 4 * kKiB);
  const auto controls =
      std::ranges::count_if(start, [](u8 c) { return c < '\t' || (c > '\r' && c < ' '); });
  const bool is_bits =
      32 * static_cast<size_t>(controls) > start.size() && wide_encoding_of(start).empty();
  // A METIS file of the same name is text that begins with a number or a comment.
  const bool may_be_metis =
      !start.empty() && controls == 0 && (is_digit(start[0]) || start[0] == '%' || start[0] == ' ');
  return is_bits || (properties && !may_be_metis &&
                     read_properties(*file.open(*properties)).contains("graphclass"));
}

Spec sniff_webgraph(const SampledFile& file) {
  const std::string stem = file.source.stem();
  const auto properties = file.companion(stem + ".properties");
  if (!properties) {
    bad_line(0,
             "a WebGraph file needs {}.properties beside it; if it is raw pairs of numbers, pass "
             "{} or {}",
             stem, option::format("u32"), option::format("u64"));
  }
  const BvCoding coding = BvCoding::of(read_properties(*file.open(*properties)));
  check_declared_vertices(0, coding.vertices);
  Spec spec{.body = {},
            .description = "WebGraph",
            .vertices = coding.vertices,
            .first_vertex = 0,
            .likely_edges = coding.arcs,
            .companions = {properties->name()}};
  auto& body = spec.body.emplace<WebGraphSpec>();
  body.arcs = coding.arcs;
  body.properties = *properties;
  const auto offsets = file.companion(stem + ".offsets");
  if (!file.has_random_access || !offsets || !offsets->can_seek ||
      compression_named_by(offsets->inner_path) != Compression::none)
    return spec;
  spec.can_spread = true;
  spec.description += " with offsets";
  spec.companions.push_back(offsets->name());
  body.offsets = *offsets;
  try {
    BitReader lengths(file.open(*offsets), 0);
    const u64 run = WebGraphSpec::vertices_per_run(coding.vertices);
    for (u64 vertex = 0, start = 0; vertex <= coding.vertices; ++vertex) {
      start += lengths.read(coding.offsets, coding.zeta_k);
      if (vertex % run != 0) continue;
      body.list_starts.push_back(start);
      body.length_starts.push_back(lengths.position());
    }
  } catch (const LineError& error) {
    error.raise(offsets->name());
  }
  return spec;
}

/// PAR1 is also a gene, with which an edge list may begin.
bool recognises_parquet(const SampledFile& file) {
  const std::string_view start = file.head.substr(0, 4 * kKiB);
  return start.starts_with("PAR1\x15") ||
         (start.starts_with("PAR1") && start.find('\0') != std::string_view::npos);
}

bool recognises_arrow(const SampledFile& file) {
  const std::string_view start = file.head;
  return start.starts_with(std::string_view("ARROW1\0", 7)) ||
         start.starts_with("\xFF\xFF\xFF\xFF");
}

}  // namespace

constexpr Sniffer kU32{"u32", nullptr, sniff_raw<4>};
constexpr Sniffer kU64{"u64", nullptr, sniff_raw<8>};
constexpr Sniffer kNpy{
    "npy", [](const SampledFile& file) { return file.head.starts_with(kNpyMark); }, sniff_npy};
constexpr Sniffer kNpz{"npz",
                       [](const SampledFile& file) {
                         return file.source.file_name() == "format.npy" &&
                                file.head.starts_with(kNpyMark);
                       },
                       sniff_sparse_npz};
constexpr Sniffer kWebGraph{"webgraph", recognises_webgraph, sniff_webgraph};
// Their columns are chosen with those of the other parts.
constexpr Sniffer kParquet{"parquet", recognises_parquet, [](const SampledFile&) {
                             return Spec{ColumnarSpec{}, "Parquet"};
                           }};
constexpr Sniffer kArrow{"arrow", recognises_arrow, [](const SampledFile&) {
                           return Spec{ColumnarSpec{}, "Arrow"};
                         }};

}  // namespace shardscan
