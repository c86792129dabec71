// What scipy.sparse.save_npz writes: a zip of arrays. The part is its member format.npy.
#include "read/parse/parsers.hpp"
#include "read/parse/syntax/numpy.hpp"

namespace shardscan {
namespace {

Values open_values(Feed& feed, const SparseSpec::Member& member) {
  std::unique_ptr<Lookahead> bytes = open_binary(feed.opener(), member.source);
  bytes->discard(member.offset);
  return {std::move(bytes), member.type};
}

/// Gives each entry's row from where each row begins.
class RowExpander {
 public:
  RowExpander(Values& starts, const SparseSpec& spec) : starts_(starts), spec_(spec) {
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
    while (starts_read_ <= spec_.vertices) next_start();
  }

 private:
  [[noreturn]] static void damaged() {
    bad_line(0, "indptr.npy does not rise from 0 to the number of entries");
  }

  u64 next_start() {
    u64 start = 0;
    if (starts_read_++ > spec_.vertices) damaged();
    starts_.read({&start, 1});
    if (start < row_end_ || start > spec_.entries) damaged();
    return row_end_ = start;
  }

  Values& starts_;
  const SparseSpec& spec_;
  u64 starts_read_ = 0, row_end_ = 0, entry_ = 0;
};

}  // namespace

void parse(const SparseSpec& spec, Feed& feed) {
  Sink& sink = feed.sink();
  Values rows = open_values(feed, spec.rows), columns = open_values(feed, spec.columns);
  std::optional<Values> values;
  if (spec.values.type.is_numeric()) values = open_values(feed, spec.values);
  std::optional<RowExpander> expander;
  if (spec.is_compressed) expander.emplace(rows, spec);

  constexpr u64 kAtOnce = 4096;
  std::vector<u64> sources, targets;
  std::vector<double> weights;
  for (u64 done = 0; done < spec.entries; done += kAtOnce) {
    const size_t count = std::min(kAtOnce, spec.entries - done);
    sources.resize(count);
    targets.resize(count);
    weights.resize(count, 1);
    expander ? expander->read(sources) : rows.read(std::span(sources));
    columns.read(std::span(targets));
    if (values) values->read(std::span(weights));
    for (size_t at = 0; at < count; ++at) {
      const u64 source = sources[at], target = targets[at];
      if (std::max(source, target) >= spec.vertices)
        bad_line(0, "an entry lies outside the matrix");
      sink.edge(source, target, source == target ? 1 : sink.weight(weights[at]));
    }
  }
  if (expander) expander->finish();
  // A member's checksum is compared at its end.
  if (!rows.at_end() || !columns.at_end() || (values && !values->at_end()))
    bad_line(0, "an array has more values than its header declares");
}

}  // namespace shardscan
