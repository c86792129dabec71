#pragma once

#include "scan/edges/demand.hpp"
#include "scan/evaluate/cut_edge_queries.hpp"

namespace shardscan {

/// Puts lists into queries and takes them out again, for one thread. What a call returns is valid
/// until the next of its kind.
class ListCoder {
 public:
  ListCoder(const ShardEdges& edges, bool with_weights)
      : edges_(edges), with_weights_(with_weights) {}

  Payload payload_of(Local vertex, u32 note);
  /// One for each query.
  std::span<const Subject> subjects_of(std::span<const CutQuery> queries);
  std::span<const double> weights_in(const CutQuery& query);

 private:
  /// Coding a short list takes longer than sending it. Among few ranks so little is sent that it
  /// hides behind the work.
  [[nodiscard]] bool is_coded(u32 degree) const { return degree > 32 && edges_.owners.ranks() > 2; }

  const ShardEdges& edges_;
  bool with_weights_;
  /// A list is coded once for all the ranks that it goes to.
  Local coded_{kNoVertex};
  Array<u8> code_;
  Array<Vertex> members_;
  Array<Subject> subjects_;
  Array<double> weights_;
};

}  // namespace shardscan
