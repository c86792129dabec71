#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace shardscan {

/// What defines the result.
struct Parameters {
  /// A positive decimal of up to nine places, as text so that it is read exactly; or "auto".
  std::string epsilon = "0.5";
  /// A core has at least mu - 1 similar edges: mu counts the vertex itself.
  std::uint64_t mu = 2;
  /// "cosine", "jaccard", "dice", "weighted-cosine" or "extended". Empty takes an index's own
  /// measure, and otherwise cosine.
  std::string similarity;
  /// What an automatic epsilon maximises: "qs" or "modularity".
  std::string score = "qs";
};

/// How files are read. Each field is the command-line flag of the same name (docs/formats.md).
struct ReadOptions {
  std::string format = "auto";
  std::string header = "auto";
  std::vector<std::string> columns;
  std::string delimiter = "auto";
  std::string encoding = "auto";
  std::optional<std::string> comments;
  std::optional<double> min_weight;
  std::string merge_weights = "max";
  std::string name_from;
};

/// What a job may use, and whom it tells. None of it changes the result.
struct Resources {
  /// Threads on each rank; 0 takes the cores that the rank has to itself.
  int threads = 0;
  /// Memory that each rank may spend on messages in flight.
  std::size_t buffer_bytes = std::size_t{64} << 20;
  /// Called on rank 0 with what was decided about the input or the machine.
  std::function<void(std::string_view message)> on_notice;
  /// Called on rank 0, from any one of its threads at a time, with the done part of a step (0..1).
  std::function<void(std::string_view step, double done)> on_progress;
  /// Asked on every rank between stages, if there is a checkpoint folder. If it says yes on any,
  /// the job ends with Error::Kind::stopped.
  std::function<bool()> stop_requested;
};

/// Every rank passes the same options.
struct Options {
  Parameters parameters;
  ReadOptions reading;
  Resources resources;
  /// Where the table is written: a .tsv, .csv or .h5 path, "-" for stdout, or empty for nowhere.
  std::string output;
  /// Paths for the merge tree, the HTML report and the checkpoint folder; empty for none.
  std::string dendrogram, report, checkpoint;
  /// Shown in the report as the way to repeat the run.
  std::string command;
  /// The vector instruction set, such as "avx2" or "scalar"; "auto" takes each node's best.
  std::string kernel = "auto";
};

}  // namespace shardscan
