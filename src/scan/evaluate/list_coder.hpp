#pragma once

#include "scan/evaluate/cut_edge_queries.hpp"

namespace shardscan {

/// Puts lists, with their weights if the measure reads them, into queries and takes them out again,
/// for one thread. What a call returns is valid until the next of its kind.
class ListCoder {
 public:
  explicit ListCoder(const ScanState& state) : state_(state) {}

  Payload payload_of(Vertex vertex, u32 note);
  List list_in(const CutQuery& query);
  std::span<const double> weights_in(const CutQuery& query);

 private:
  const ScanState& state_;
  /// A list is coded once for all the ranks that it goes to.
  Vertex coded_vertex_ = kNoVertex;
  Array<u8> code_;
  Array<Vertex> list_;
  Array<double> weights_;
};

}  // namespace shardscan
