#pragma once

#include "job/input.hpp"
#include "shardscan/files.hpp"
#include "store/container.hpp"

namespace shardscan {

/// Files in any format, a stored graph, or an index. Further files may follow a stored one.
class FileInput : public Input {
 public:
  /// Checks the options and that the files exist, and reads no more than a stored file's header.
  FileInput(const Call& call, const Files& files);

  [[nodiscard]] bool is_ordered() const override { return stored_ != nullptr; }
  [[nodiscard]] std::optional<Measure> index_measure() const override {
    return sources_.size() > 1 || is_amended() ? std::nullopt : index_measure_;
  }
  ShardedGraph graph(WeightUse weights) override;

 private:
  SharedIndex own_index(bool with_weights) override;
  [[nodiscard]] Measure usual_measure() const override {
    return index_measure_.value_or(Measure::cosine);
  }
  ShardedGraph load_stored(WeightUse use);

  std::unique_ptr<ContainerReader> stored_;
  std::optional<Measure> index_measure_;
};

}  // namespace shardscan
