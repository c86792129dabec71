#include "read/formats/format.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace shardscan {

std::span<const Format* const> all_formats() {
  // Those with a mark of their own go before those told by their shape.
  static constexpr std::array kFormats{&kU32,          &kU64,
                                       &kParquet,      &kArrow,
                                       &kNpz,          &kNpy,
                                       &kWebGraph,     &kGexf,
                                       &kGraphml,      &kJsonLines,
                                       &kNodeLink,     &kMatrixMarket,
                                       &kPajek,        &kAdjacencyGraph,
                                       &kGml,          &kDimacs,
                                       &kGraphalytics, &kMetis,
                                       &kLgl,          &kMatrix,
                                       &kSif,          &kAdjacencyList,
                                       &kNeighbours,   &kEdgeList};
  return kFormats;
}

const Format* format_named(std::string_view name) {
  static const std::map<std::string_view, std::string_view> kOtherNames{
      {"edge-list", "edgelist"},   {"snap", "edgelist"},       {"konect", "edgelist"},
      {"csv", "edgelist"},         {"tsv", "edgelist"},        {"matrix-market", "mtx"},
      {"matrixmarket", "mtx"},     {"ndjson", "jsonl"},        {"json", "node-link"},
      {"ligra", "adjacencygraph"}, {"gbbs", "adjacencygraph"}, {"bv", "webgraph"},
      {"groups", "edgelist"},      {"feather", "arrow"}};
  if (const auto other = kOtherNames.find(name); other != kOtherNames.end()) name = other->second;
  const auto found = std::ranges::find(all_formats(), name, &Format::name);
  return found == all_formats().end() ? nullptr : *found;
}

Layout document_layout(std::string description) {
  Layout layout;
  layout.weighted = true;
  layout.description = std::move(description);
  return layout;
}

u64 count_table_rows(const Layout& layout, std::string_view text) {
  u64 count = 0, lines = 0;
  for_table_rows(layout.dialect, text, lines, [&](std::string_view) { ++count; });
  return count;
}

const Format& Part::format() const { return *format_named(format_name); }

}  // namespace shardscan
