#pragma once

#include <string>
#include <vector>

#include "cli/arguments.hpp"
#include "job/ledger.hpp"

namespace shardscan {

// Each adds its command to the command line.
void add_cluster(Command root);
void add_convert(Command root);
void add_generate(Command root);
void add_index(Command root);
void add_sweep(Command root);
void add_evaluate(Command root);
void add_info(Command root);

inline constexpr const char* kSimilarityHelp =
    "cosine (default), jaccard, dice, weighted-cosine or extended";

/// What a command's work has to hand.
struct Job {
  Comm& comm;
  const Invocation& invocation;
  const Kernels& kernels;
  Ledger& ledger;

  /// Fails now if one of the outputs, or the statistics, could not be written later.
  void check_outputs(std::vector<std::string> outputs,
                     const std::vector<std::string>& inputs) const;
};

/// An action that does `work` with the user's threads and buffer, and then writes the statistics.
Action as_job(std::function<void(const Job&)> work);

/// Orders and writes a graph that has just been read or made.
void save_graph(const Job& job, ShardedGraph graph, const std::string& path, Order order);

void write_statistics(Comm& comm, const Invocation& invocation, const Statistics& statistics);

/// Fails, as bad usage, if a path that the command needs is empty.
void require_path(const std::string& path, const char* flag);

/// "317,080 vertices, 1,049,866 edges"
std::string describe_size(const Statistics& statistics);
/// Empty if the statistics are of an exact result.
std::string describe_accuracy(const Statistics& statistics);

}  // namespace shardscan
