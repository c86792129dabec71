#pragma once

#include <functional>
#include <optional>
#include <string>

#include "job/input.hpp"
#include "scan/table.hpp"
#include "shardscan/options.hpp"
#include "store/container.hpp"

namespace shardscan {

/// A folder that keeps a job's finished stages as ordinary stored files, each marked with what it
/// was made from. One that is damaged, or was made from anything else, is reported and made again.
/// Without a folder, nothing is found and nothing is saved. Every member function is collective.
class Checkpoint {
 public:
  /// Reads all the input once, for its fingerprint.
  Checkpoint(Comm& comm, const Options& options, const Input& input, Measure measure,
             Ledger& ledger);

  std::optional<ShardedGraph> find_graph();
  std::optional<SimilarityIndex> find_index();
  std::optional<Result> find_result();

  // Each throws Error::Kind::stopped once it has saved, if a stop has been requested.
  void save(const ShardedGraph& graph);
  void save(const SimilarityIndex& index);
  void save(const Result& result);

 private:
  struct Stage {
    std::string path, made_from;
  };

  template <class Load>
  auto find(const Stage& stage, const Load& load)
      -> std::optional<decltype(load(std::declval<ContainerReader&>()))>;
  void save(const Stage& stage, FunctionRef<void(const std::string&, Attributes)> store);

  Comm& comm_;
  const Options& options_;
  Ledger& ledger_;
  bool input_is_stored_;
  Stage graph_, index_, result_;
};

}  // namespace shardscan
