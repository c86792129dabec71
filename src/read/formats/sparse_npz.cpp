// What scipy.sparse.save_npz writes: a zip of arrays. The part is its member format.npy, and the
// other members are companions.
#include "read/formats/format.hpp"
#include "read/syntax/numpy.hpp"

namespace shardscan {
namespace {

/// Layout::companions: where each row begins or each entry's row, the columns, and the values.
enum Member : u8 { kRowsMember, kColumnsMember, kValuesMember, kMembers };
/// Layout::settings: for each member its type and where its values begin; then this.
constexpr size_t kIsCompressedRows = 2 * size_t{kMembers};

bool recognises_sparse_npz(Probe& probe) {
  return probe.source().file_name() == "format.npy" && probe.head().text.starts_with(kNpyMark);
}

class Planner {
 public:
  explicit Planner(Probe& probe) : probe_(probe), folder_(probe.source().inner_path) {
    folder_.resize(folder_.rfind('/') + 1);
  }

  Layout plan() && {
    std::string kind(
        probe_.head().text.substr(parse_npy_header(probe_.head().text).bytes).substr(0, 16));
    std::erase(kind, '\0');
    if (!is_among(kind, "csr csc coo"))
      bad_line(0, "SciPy's {} form is not read; convert it: save_npz(FILE, load_npz(FILE).tocsr())",
               excerpt(kind));
    read_shape();
    const bool is_compressed = kind != "coo";
    const u64 rows = add(is_compressed ? "indptr" : "row");
    layout_.entries = add(is_compressed ? "indices" : "col");
    if (add("data") != layout_.entries ||
        rows != (is_compressed ? layout_.vertices + 1 : layout_.entries))
      bad_line(0, "the lengths of the matrix's arrays do not agree");
    layout_.companions.push_back(member("shape"));
    layout_.settings.push_back(is_compressed ? 1 : 0);
    const ValueType values = ValueType::unpacked(layout_.settings[2 * size_t{kValuesMember}]);
    layout_.weighted = values.is_real() && values.kind != 'b';
    layout_.first_vertex = 0;
    layout_.description = "SciPy sparse matrix in " + kind + " form";
    return std::move(layout_);
  }

 private:
  [[nodiscard]] Source member(const std::string& name) const {
    auto source = probe_.companion(folder_ + name + ".npy");
    if (!source) bad_line(0, "the matrix lacks its array {}.npy", name);
    return std::move(*source);
  }

  void read_shape() {
    std::unique_ptr<Lookahead> bytes = probe_.open(member("shape"));
    const NpyHeader header = parse_npy_header(bytes->peek(64 * kKiB));
    if (header.count() != 2 || !header.type.is_integer()) bad_line(0, "the array is not a matrix");
    bytes->skip(header.bytes);
    std::array<u64, 2> shape{};
    Values(std::move(bytes), header.type).read(shape);
    if (shape[0] != shape[1])
      bad_line(0, "the matrix is {} by {}, and a graph's is square", shape[0], shape[1]);
    check_declared_vertices(0, layout_.vertices = shape[0]);
  }

  /// Returns its length.
  u64 add(const std::string& name) {
    const NpyHeader header = parse_npy_header(
        probe_.open(layout_.companions.emplace_back(member(name)))->peek(64 * kKiB));
    if (name != "data" && !header.type.is_integer())
      bad_line(0, "{}.npy does not hold integers", name);
    layout_.settings.insert(layout_.settings.end(), {header.type.packed(), header.bytes});
    return header.count();
  }

  Probe& probe_;
  std::string folder_;
  Layout layout_;
};

Values open_values(Feed& feed, size_t member) {
  const Layout& layout = feed.part().layout;
  std::unique_ptr<Lookahead> bytes = open_binary(feed.opener(), layout.companions[member]);
  bytes->discard(layout.settings[2 * member + 1]);
  return {std::move(bytes), ValueType::unpacked(layout.settings[2 * member])};
}

/// Gives each entry's row from where each row begins.
class RowExpander {
 public:
  RowExpander(Values& starts, const Layout& layout) : starts_(starts), layout_(layout) {
    if (next_start() != 0) damaged();
  }

  void read(std::span<u64> rows) {
    for (u64& row : rows) {
      while (entry_ == row_end_) next_start();
      row = starts_read_ - 2;
      ++entry_;
    }
  }
  void finish() {
    while (starts_read_ <= layout_.vertices) next_start();
  }

 private:
  [[noreturn]] static void damaged() {
    bad_line(0, "indptr.npy does not rise from 0 to the number of entries");
  }

  u64 next_start() {
    u64 start = 0;
    if (starts_read_++ > layout_.vertices) damaged();
    starts_.read({&start, 1});
    if (start < row_end_ || start > layout_.entries) damaged();
    return row_end_ = start;
  }

  Values& starts_;
  const Layout& layout_;
  u64 starts_read_ = 0, row_end_ = 0, entry_ = 0;
};

void read_sparse_npz(const Part& part, Feed& feed) {
  const Layout& layout = part.layout;
  Sink& sink = feed.sink();
  Values rows = open_values(feed, kRowsMember), columns = open_values(feed, kColumnsMember);
  std::optional<Values> values;
  if (ValueType::unpacked(layout.settings[2 * size_t{kValuesMember}]).is_real())
    values = open_values(feed, kValuesMember);
  std::optional<RowExpander> expander;
  if (layout.settings[kIsCompressedRows] != 0) expander.emplace(rows, layout);

  constexpr u64 kAtOnce = 4096;
  std::vector<u64> sources, targets;
  std::vector<double> weights;
  for (u64 done = 0; done < layout.entries; done += kAtOnce) {
    const size_t count = std::min(kAtOnce, layout.entries - done);
    sources.resize(count);
    targets.resize(count);
    weights.resize(count, 1);
    expander ? expander->read(sources) : rows.read(std::span(sources));
    columns.read(std::span(targets));
    if (values) values->read(std::span(weights));
    for (size_t at = 0; at < count; ++at) {
      const u64 source = sources[at], target = targets[at];
      if (std::max(source, target) >= layout.vertices)
        bad_line(0, "an entry lies outside the matrix");
      sink.edge(source, target, source == target ? 1 : sink.weight(weights[at]));
    }
  }
  if (expander) expander->finish();
  // A member's checksum is compared at its end.
  if (!rows.at_end() || !columns.at_end() || (values && !values->at_end()))
    bad_line(0, "an array has more values than its header declares");
}

}  // namespace

constexpr Format kNpz{.name = "npz",
                      .is_binary = true,
                      .is_whole_graph = true,
                      .sums_repeated_entries = true,
                      .recognises = recognises_sparse_npz,
                      .plan = [](Probe& probe) { return Planner(probe).plan(); },
                      .read = read_sparse_npz};

}  // namespace shardscan
