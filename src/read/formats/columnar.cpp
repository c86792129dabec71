// Parquet and Arrow IPC files: tables of typed columns, in groups of rows.
#include <algorithm>
#include "columnar/batches.hpp"
#include "columnar/library.hpp"
#include "read/formats/format.hpp"
#include "read/table/edge_columns.hpp"
#include "shardscan/error.hpp"

namespace shardscan {
namespace {

/// Turns the library's failures into the reader's.
template <class Work>
auto through_arrow(const Work& work) try {
  return work();
} catch (const Error&) {
  throw;
} catch (const std::runtime_error& error) {
  const std::string_view cause = error.what();
  bad_line(0, "the file is damaged or cut short ({})", trim(cause.substr(0, cause.find('\n'))));
}

std::unique_ptr<ColumnarFile> open_columnar(const Part& part) {
  const char* const kind = part.format_name == "parquet" ? "parquet" : "feather";
  if (arrow_library() == nullptr) {
    bad_line(0,
             "{} files need a build with Apache Arrow, such as jobs/build-with-conda.sh makes (see "
             "docs/installing.md); or convert it: python3 -c \"import pandas; "
             "pandas.read_{}('FILE').to_csv('edges.csv', index=False)\"",
             part.format_name == "parquet" ? "Parquet" : "Arrow", kind);
  }
  if (!part.is_plain() || part.source.found == Source::Found::in_archive)
    bad_line(0, "this format is read in several places at once: unpack it to a plain file");
  return arrow_library()->open(part.source.path);
}

ArrowBatches read_group(ColumnarFile& file, size_t group, const std::vector<int>& columns,
                        size_t batch_rows) {
  ArrowArrayStream stream{};
  file.read(group, columns, batch_rows, stream);
  return ArrowBatches(stream);
}

/// The first rows of the first, the middle and the last group. Columns that the user names need
/// none to choose them by.
std::string sample_as_csv(ColumnarFile& file, std::span<const u64> group_rows, bool are_named) {
  constexpr size_t kRows = 512, kMostColumns = 64;
  std::vector<std::string> cells;
  std::vector<int> flat;
  for (const auto& [name, is_nested] : file.columns()) {
    if (!is_nested && flat.size() < kMostColumns) flat.push_back(static_cast<int>(cells.size()));
    cells.push_back(name.starts_with("__index_level_") ? "" : name);  // pandas' row labels.
  }
  std::string csv;
  append_csv_row(csv, cells);
  std::vector<size_t> groups;
  for (size_t group = 0; group < group_rows.size() && !are_named && !flat.empty(); ++group) {
    if (group_rows[group] > 0) groups.push_back(group);
  }
  if (groups.size() > 3) groups = {groups.front(), groups[groups.size() / 2], groups.back()};
  std::ranges::fill(cells, "");
  for (const size_t group : groups) {
    const ArrowBatch batch = read_group(file, group, flat, kRows).next();
    for (size_t row = 0; row < std::min(batch.size(), kRows); ++row) {
      std::vector<std::string> read = sample_cells(batch, row);
      for (size_t at = 0; at < flat.size(); ++at) cells[flat[at]] = std::move(read[at]);
      append_csv_row(csv, cells);
    }
  }
  return csv;
}

Layout plan_columnar(Probe& probe) {
  return through_arrow([&] {
    const std::unique_ptr<ColumnarFile> file = open_columnar(probe.part());
    const std::vector<u64>& group_rows = probe.row_groups = file->group_rows();
    const std::vector<ColumnarFile::Column> columns = file->columns();
    const bool are_named = !probe.options().columns.empty();
    Probe& table = probe.render(sample_as_csv(*file, group_rows, are_named));
    Layout layout = plan_edge_columns(table);
    layout.body_offset = layout.lines_before = 0;
    layout.description = (probe.part().format_name == "parquet" ? "Parquet, " : "Arrow, ") +
                         layout.description.substr(layout.description.find("line 1, ") + 8);
    const Dialect& dialect = layout.dialect;
    for (const u32 column : {dialect.source, dialect.target, dialect.weight}) {
      if (column == kNoColumn || (column < columns.size() && !columns[column].is_nested)) continue;
      bad_line(0, "it has no column {} of plain values: name the ends with --columns", column + 1);
    }
    return layout;
  });
}

class GroupCursor {
 public:
  explicit GroupCursor(std::function<bool(const Part*&, size_t&)> next) : next_(std::move(next)) {}

  bool operator()(Sink& sink) try {
    return through_arrow([&] {
      while (!sink.is_full()) {
        if (row_ == batch_.size() && !take_batch(sink.wants_weights())) return false;
        take_rows(std::min(kRowsAtOnce, batch_.size() - row_), sink);
      }
      return true;
    });
  } catch (const LineError& error) {
    LineError(0, error.cause).raise(part_->source.name());
  }

 private:
  static constexpr size_t kRowsAtOnce = 512, kBatchRows = 16384;

  bool take_batch(bool wants_weights) {
    for (row_ = 0; !batches_ || (batch_ = batches_->next()).size() == 0;) {
      batches_.reset();
      const Part* const earlier = part_;
      size_t group = 0;
      if (!next_(part_, group)) return false;
      if (part_ != earlier) file_ = open_columnar(*part_);
      const Dialect& dialect = part_->layout.dialect;
      columns_ = {static_cast<int>(dialect.source), static_cast<int>(dialect.target)};
      if (wants_weights && dialect.weight != kNoColumn)
        columns_.push_back(static_cast<int>(dialect.weight));
      std::ranges::sort(columns_);
      columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
      batches_ = read_group(*file_, group, columns_, kBatchRows);
    }
    return true;
  }

  /// Null unless it was read.
  [[nodiscard]] const ArrowColumn* column(u32 index) const {
    const auto found = std::ranges::find(columns_, static_cast<int>(index));
    return found == columns_.end() ? nullptr : &batch_.columns[found - columns_.begin()];
  }

  void take_rows(size_t count, Sink& sink) {
    const Dialect& dialect = part_->layout.dialect;
    const ArrowColumn &sources = *column(dialect.source), &targets = *column(dialect.target);
    const ArrowColumn* const weights = sink.wants_weights() ? column(dialect.weight) : nullptr;
    const auto weight_at = [&](size_t row) {
      if (!sink.wants_weights()) return 1.0;
      if (weights == nullptr || weights->is_null(row)) return sink.weight("");
      const std::optional<double> value = weights->real(row);
      return value ? sink.weight(*value) : sink.weight(weights->text(row, scratch_[2]));
    };
    const size_t first = std::exchange(row_, row_ + count);
    std::array<u64, 2 * kRowsAtOnce> ends;
    if (dialect.fixed_source.empty() && sources.copy_ends(first, count, ends.data()) &&
        targets.copy_ends(first, count, ends.data() + 1)) {
      if (!sink.wants_weights()) return sink.edges(std::span(ends).first(2 * count));
      for (size_t at = 0; at < count; ++at)
        sink.edge(ends[2 * at], ends[2 * at + 1], weight_at(first + at));
      return;
    }
    for (size_t row = first; row < row_; ++row) {
      const auto source =
          dialect.fixed_source.empty() ? name_at(sources, row, scratch_[0]) : dialect.fixed_source;
      const auto target = name_at(targets, row, scratch_[1]);
      if (source && target && !source->empty() && !target->empty()) {
        sink.cells(dialect, *source, *target, weight_at(row));
      } else if (source == "" || target == "") {
        sink.missing_end(dialect, "", source.value_or(""), target.value_or(""));
      } else {
        sink.skip_edge(dialect, source.value_or(""), target.value_or(""));
      }
    }
  }

  static std::optional<std::string_view> name_at(const ArrowColumn& column, size_t row,
                                                 std::string& scratch) {
    if (column.is_null(row)) return std::nullopt;
    if (!column.is_name(row)) {
      bad_line(0,
               "an end, {}, is neither text nor an exact whole number: name other columns with "
               "--columns, or cast them",
               excerpt(column.text(row, scratch)));
    }
    return column.text(row, scratch);
  }

  std::function<bool(const Part*&, size_t&)> next_;
  const Part* part_ = nullptr;
  std::unique_ptr<ColumnarFile> file_;
  std::vector<int> columns_;
  std::optional<ArrowBatches> batches_;
  ArrowBatch batch_;
  size_t row_ = 0;
  std::array<std::string, 3> scratch_;
};

Feed::Cursor read_row_groups(std::function<bool(const Part*&, size_t&)> next) {
  return make_cursor<GroupCursor>(std::move(next));
}

/// PAR1 is also a gene, with which an edge list may begin.
bool recognises_parquet(Probe& probe) {
  const std::string_view start = probe.head().text.substr(0, 4 * kKiB);
  return start.starts_with("PAR1\x15") ||
         (start.starts_with("PAR1") && start.find('\0') != std::string_view::npos);
}

bool recognises_arrow(Probe& probe) {
  const std::string_view start = probe.head().text;
  return start.starts_with(std::string_view("ARROW1\0", 7)) ||
         start.starts_with("\xFF\xFF\xFF\xFF");
}

}  // namespace

constexpr Format kParquet{.name = "parquet",
                          .is_binary = true,
                          .has_columns = true,
                          .recognises = recognises_parquet,
                          .plan = plan_columnar,
                          .read_groups = read_row_groups};

constexpr Format kArrow{.name = "arrow",
                        .is_binary = true,
                        .has_columns = true,
                        .recognises = recognises_arrow,
                        .plan = plan_columnar,
                        .read_groups = read_row_groups};

}  // namespace shardscan
