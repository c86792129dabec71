#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "read/parse/sink.hpp"
#include "read/parse/syntax/json.hpp"

namespace shardscan {

/// Where a rank's rows go.
struct Outlet {
  const Request& request;
  const Team& team;
  /// At least one for each thread.
  std::span<Rows> batches;
  /// About how much input fills one of them.
  size_t batch_bytes;
  /// Takes the batches' rows and clears them. Main thread only.
  std::function<void()> flush;
};

/// A sparse index of a plain body, by which a cursor can start at any record. Each stretch begins
/// at a line. Only AdjacencyGraph uses it, whose records are its words.
struct RecordIndex {
  /// For each stretch and for the end: where it is in the file, and the records before it.
  std::vector<u64> offsets, records_before;
};

/// One rank's reading of one part: it opens the bytes, and takes the rows.
class Feed {
 public:
  /// Reads on until the sink is full, and returns false once its own input has ended.
  using Cursor = std::function<bool(Sink&)>;

  /// `rank` of `ranks` that share the part. `open_stream` is the content of a source that cannot be
  /// opened again.
  Feed(Outlet& outlet, Opener& opener, const Part& part, int rank = 0, int ranks = 1,
       std::unique_ptr<Lookahead> open_stream = {});

  [[nodiscard]] const Outlet& outlet() const { return outlet_; }
  [[nodiscard]] const Part& part() const { return part_; }
  [[nodiscard]] Opener& opener() const { return opener_; }
  [[nodiscard]] bool wants_weights() const { return outlet_.batches[0].needs_weights(); }

  /// The body from `offset` on. Any thread may open a plain one.
  std::unique_ptr<Lookahead> open_body(u64 offset = 0);
  /// For reading from front to back on the main thread. It hands its rows over by itself.
  Sink& sink() { return sink_; }
  /// For reading on all threads: one sink for each batch, and Outlet::flush when they are full.
  std::span<Sink> sinks() { return sinks_; }

  /// Reads the items [0, items) through cursors that open(begin, end) makes: on all threads of the
  /// ranks that share the part if Spec::can_spread, and otherwise through one.
  void spread(u64 items, FunctionRef<Cursor(u64, u64)> open);
  /// Runs at most one cursor for each batch to their ends.
  void run(std::vector<Cursor> cursors);

  /// Adds what the sinks have counted to `total`.
  void move_counts_to(Counts& total);

  RecordIndex records;
  /// A JSON document's links may begin beyond the sample, so its parser calls this to sniff the
  /// first of them. read_whole sets it.
  std::function<RecordsSpec(std::span<const JsonRecord>)> spec_of_links;

 private:
  Outlet& outlet_;
  Opener& opener_;
  const Part& part_;
  int rank_, ranks_;
  std::unique_ptr<Lookahead> open_stream_;
  Sink sink_;
  std::vector<Sink> sinks_;
};

/// Wraps a Reader that cannot be copied, which std::function would not take.
template <class Reader, class... Args>
Feed::Cursor make_cursor(Args&&... args) {
  return [reader = std::make_shared<Reader>(std::forward<Args>(args)...)](Sink& sink) {
    return (*reader)(sink);
  };
}

}  // namespace shardscan
