// Parquet and Arrow IPC files: tables of typed columns, in groups of rows.
#include "read/parse/formats/columnar.hpp"

#include <algorithm>

#include "read/parse/parsers.hpp"

namespace shardscan {
namespace {

class GroupCursor {
 public:
  explicit GroupCursor(std::function<bool(const Part*&, size_t&)> next) : next_(std::move(next)) {}

  bool operator()(Sink& sink) try {
    return through_arrow([&] {
      while (!sink.is_full()) {
        if (row_ == batch_.size()) {
          // Return for a flush, which drops the last batch's interned names, lest they pile up.
          sink.keep_interned(false);
          if (sink.has_interned()) return true;
          if (!take_batch(sink.wants_weights())) return false;
          start_words(sink);
        }
        take_rows(std::min(kRowsAtOnce, batch_.size() - row_), sink);
      }
      return true;
    });
  } catch (const LineError& error) {
    LineError(0, error.cause).raise(part_->source.name());
  }

 private:
  static constexpr size_t kRowsAtOnce = 512, kBatchRows = 16384;
  /// For an entry of a dictionary, in place of its number from Sink::word.
  static constexpr u32 kUnseen = ~u32{0}, kNoWord = kUnseen - 1;

  bool take_batch(bool wants_weights) {
    for (row_ = 0; !batches_ || (batch_ = batches_->next()).size() == 0;) {
      batches_.reset();
      const Part* const earlier = part_;
      size_t group = 0;
      if (!next_(part_, group)) return false;
      ends_ = &std::get<ColumnarSpec>(part_->spec.body).columns;
      if (part_ != earlier) file_ = open_columnar(*part_, {ends_->source[0], ends_->target[0]});
      columns_.assign(ends_->source.begin(), ends_->source.end());
      columns_.insert(columns_.end(), ends_->target.begin(), ends_->target.end());
      if (wants_weights) columns_.push_back(static_cast<int>(ends_->weight));
      if (wants_weights)
        columns_.insert(columns_.end(), ends_->weight_inputs.begin(), ends_->weight_inputs.end());
      columns_.insert(columns_.end(), ends_->where_inputs.begin(), ends_->where_inputs.end());
      std::erase_if(columns_, [](u32 column) { return column >= kFirstKey; });
      const std::vector<ColumnarFile::Column> stored = file_->columns();
      for (const u32 column : columns_) {
        if (column >= stored.size() || !stored[column].is_readable)
          bad_line(0, "it has no column {} of plain values: choose another", column + 1);
      }
      std::ranges::sort(columns_);
      columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
      batches_ = read_group(*file_, group, columns_, kBatchRows);
    }
    return true;
  }

  /// Where both ends are dictionary-encoded, each entry that is used is interned once.
  void start_words(Sink& sink) {
    has_words_ = sink.request().rows == RowsAre::edges && !sink.request().lists_groups();
    for (size_t side = 0; const auto* end : {&ends_->source, &ends_->target}) {
      const ArrowColumn* const cells = coded_[side] =
          end->size() == 1 ? column(end->front()) : nullptr;
      has_words_ &= cells != nullptr && cells->dictionary_size() > 0 &&
                    cells->kind() == ArrowColumn::Kind::text;
      words_[side++].assign(has_words_ ? cells->dictionary_size() : 0, kUnseen);
    }
    sink.keep_interned(has_words_);
  }

  /// kNoWord for a name that may be a number, or is missing.
  u32 word_at(size_t side, size_t row, Sink& sink) {
    const ArrowColumn& cells = *coded_[side];
    const u64 code = cells.code(row);
    if (code >= words_[side].size()) return kNoWord;
    u32& word = words_[side][code];
    if (word != kUnseen) return word;
    const std::string_view name = cells.is_null(row) ? "" : cells.text(row, scratch_[side]);
    return word = name.empty() || is_number(name) || parse_respelled(name) ? kNoWord
                                                                           : sink.intern(name);
  }

  /// Null unless it was read.
  [[nodiscard]] const ArrowColumn* column(u32 index) const {
    const auto found = std::ranges::find(columns_, static_cast<int>(index));
    return found == columns_.end() ? nullptr : &batch_.columns[found - columns_.begin()];
  }

  void take_rows(size_t count, Sink& sink) {
    const Spelling& spelling = ends_->spelling;
    const ArrowColumn* const weights = sink.wants_weights() ? column(ends_->weight) : nullptr;
    const auto own_weight_at = [&](size_t row) {
      if (!sink.wants_weights()) return 1.0;
      if (weights == nullptr) return sink.weight(ends_->key(ends_->weight));
      if (weights->is_null(row)) return sink.weight("");
      const std::optional<double> value = weights->real(row);
      return value ? sink.weight(*value) : sink.weight(weights->text(row, scratch_[2]));
    };
    const auto weight_at = [&](size_t row) {
      const auto text = [&](u32 index) {
        const ArrowColumn* const cells = column(index);
        return cells == nullptr      ? ends_->key(index)
               : cells->is_null(row) ? ""
                                     : cells->text(row, scratch_[2]);
      };
      const auto number = [&](u32 index) -> double {
        const ArrowColumn* const cells = column(index);
        return cells == nullptr      ? number_or_nan(text(index))
               : cells->is_null(row) ? NAN
                                     : cells->real(row).value_or(NAN);
      };
      return sink.weigh(*ends_, number, text, [&] { return own_weight_at(row); });
    };
    const size_t first = std::exchange(row_, row_ + count);
    std::array<u64, 2 * kRowsAtOnce> ends;
    const auto copy_ends = [&](const std::vector<u32>& end, size_t side) {
      const ArrowColumn* const cells = end.size() == 1 ? column(end[0]) : nullptr;
      return cells != nullptr && cells->copy_ends(first, count, ends.data() + side);
    };
    if (copy_ends(ends_->source, 0) && copy_ends(ends_->target, 1)) {
      if (!sink.wants_weights() && !sink.has_expressions())
        return sink.edges(std::span(ends).first(2 * count));
      for (size_t at = 0; at < count; ++at)
        sink.edge(ends[2 * at], ends[2 * at + 1], weight_at(first + at));
      return;
    }
    for (size_t row = first; row < row_; ++row) {
      if (has_words_) {
        if (const u32 source = word_at(0, row, sink), target = word_at(1, row, sink);
            source != kNoWord && target != kNoWord) {
          sink.interned_edge(source, target, weight_at(row));
          continue;
        }
      }
      const auto source = end_at(0, row, sink), target = end_at(1, row, sink);
      if (source && target && !source->empty() && !target->empty()) {
        sink.cells(spelling, *source, *target, weight_at(row));
      } else if (source == "" || target == "") {
        sink.missing_end(spelling, "", source.value_or(""), target.value_or(""));
      } else {
        sink.skip_edge(spelling, source.value_or(""), target.value_or(""));
      }
    }
  }

  /// Nothing if it is null.
  std::optional<std::string_view> end_at(size_t side, size_t row, Sink& sink) {
    const std::vector<u32>& end = side == 0 ? ends_->source : ends_->target;
    bool is_null = false;
    const auto cell = [&](u32 index) -> std::string_view {
      const ArrowColumn* const cells = column(index);
      is_null |= cells == nullptr ? ends_->key(index).empty() : cells->is_null(row);
      if (cells == nullptr || is_null) return ends_->key(index);
      if (!cells->is_name(row)) {
        bad_line(0,
                 "an end, {}, is neither text nor an exact whole number: name other columns with "
                 "{}, or cast them",
                 excerpt(cells->text(row, scratch_[side])), option::columns);
      }
      return cells->text(row, scratch_[side]);
    };
    const auto name = end.size() == 1 ? cell(end[0]) : sink.join(ends_->spelling, side, end, cell);
    return is_null ? std::nullopt : std::optional(name);
  }

  std::function<bool(const Part*&, size_t&)> next_;
  const Part* part_ = nullptr;
  const ChosenColumns* ends_ = nullptr;
  std::unique_ptr<ColumnarFile> file_;
  std::vector<int> columns_;
  std::optional<ArrowBatches> batches_;
  ArrowBatch batch_;
  size_t row_ = 0;
  std::array<std::string, 3> scratch_;
  bool has_words_ = false;
  // By side.
  std::array<const ArrowColumn*, 2> coded_{};
  std::array<std::vector<u32>, 2> words_;
};

}  // namespace

std::unique_ptr<ColumnarFile> open_columnar(const Part& part, const std::vector<u32>& coded) {
  const char* const kind = part.spec.format_name == "parquet" ? "parquet" : "feather";
  if (arrow_library() == nullptr) {
    bad_line(0,
             "{} files need a build with Apache Arrow, such as jobs/build-with-conda.sh makes (see "
             "docs/installing.md); or convert it: python3 -c \"import pandas; "
             "pandas.read_{}('FILE').to_csv('edges.csv', index=False)\"",
             part.spec.format_name == "parquet" ? "Parquet" : "Arrow", kind);
  }
  if (!part.has_random_access() || part.source.found == Source::Found::in_archive)
    bad_line(0, "this format is read in several places at once: unpack it to a plain file");
  return arrow_library()->open(part.source.path, coded);
}

ArrowBatches read_group(ColumnarFile& file, size_t group, const std::vector<int>& columns,
                        size_t batch_rows) {
  ArrowArrayStream stream{};
  file.read(group, columns, batch_rows, stream);
  return ArrowBatches(stream);
}

Feed::Cursor parse_row_groups(std::function<bool(const Part*&, size_t&)> next) {
  return make_cursor<GroupCursor>(std::move(next));
}

}  // namespace shardscan
