#pragma once

#include "job/input.hpp"
#include "shardscan/edges.hpp"

namespace shardscan {

/// The edges that the ranks hold.
class EdgeInput : public Input {
 public:
  EdgeInput(const Call& call, const EdgeTable& table, const ReadOptions& options)
      : Input(call, options), table_(table) {}

  [[nodiscard]] bool is_ordered() const override { return false; }
  ShardedGraph graph(WeightUse weights) override;

 private:
  void check_names() const;
  /// Whether the weights are kept.
  bool check_weights(WeightUse use);

  EdgeTable table_;
};

}  // namespace shardscan
