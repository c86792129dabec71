#pragma once

#include "read/sniff/table.hpp"

// How the formats other than plain tables are told apart, and what their headers say. Each is in a
// file of formats/, and in a list in file.cpp. Their functions throw LineError.
namespace shardscan {

struct SampledFile : Sample {
  const ReadOptions& options;
  /// Only for the formats that are told by the shape of their rows.
  SampledTable table{};
};

struct Sniffer {
  std::string_view format_name;
  /// Null for a format that must be asked for.
  bool (*recognises)(const SampledFile&);
  Spec (*spec_of)(const SampledFile&);
};

extern const Sniffer kAdjacencyGraph, kAdjacencyList, kArrow, kDimacs, kGexf, kGml, kGraphalytics,
    kGraphml, kGroupLists, kJsonLines, kLgl, kMatrix, kMatrixMarket, kMetis, kNeighbours, kNodeLink,
    kNpy, kNpz, kPajek, kParquet, kSif, kU32, kU64, kWebGraph;

}  // namespace shardscan
