#pragma once

#include "job/input.hpp"
#include "shardscan/files.hpp"
#include "store/container.hpp"

namespace shardscan {

/// Files in any format, a stored graph, or an index.
class FileInput : public Input {
 public:
  /// Checks the options and that the files exist, and reads no more than a stored file's header.
  FileInput(const Call& call, const Files& files);

  [[nodiscard]] std::vector<std::string> files() const override;
  [[nodiscard]] bool is_ordered() const override { return stored_ != nullptr; }
  [[nodiscard]] std::optional<Measure> index_measure() const override { return index_measure_; }
  ShardedGraph graph(WeightUse weights) override;

 private:
  SharedIndex own_index(bool with_weights) override;

  std::unique_ptr<ContainerReader> stored_;
  std::optional<Measure> index_measure_;
};

}  // namespace shardscan
