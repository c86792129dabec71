// One JSON document: arrays of nodes and of links, as networkx, D3 and Cytoscape write it, or just
// an array of edges.
#include <optional>

#include "read/parse/parsers.hpp"
#include "read/parse/syntax/json_edges.hpp"

namespace shardscan {
namespace {

std::string_view last_key(std::string_view path) { return path.substr(path.rfind('.') + 1); }

/// Cytoscape puts an element's values under "data", and Sigma some under "attributes".
void unwrap(JsonRecord& record) {
  for (JsonField& field : record) {
    for (const std::string_view wrapper : {"data.", "attributes."}) {
      if (field.key.starts_with(wrapper)) field.key.erase(0, wrapper.size());
    }
  }
}

/// networkx writes a name that is a tuple as an array.
void join_tuple(JsonRecord& record, std::string_view key) {
  std::string joined;
  std::erase_if(record, [&](const JsonField& field) {
    if (field.key != key || !field.in_list) return false;
    joined += (joined.empty() ? "(" : ", ") + field.value;
    return true;
  });
  if (!joined.empty()) record.push_back({std::string(key), joined + ')', JsonField::Kind::string});
}

bool is_in_group_of_nodes(const JsonRecord& record) {
  const JsonField* group = find_field(record, "group");
  return group != nullptr && group->value == "nodes";
}

class NodeLinkReader {
 public:
  explicit NodeLinkReader(Feed& feed) : feed_(feed), sink_(feed.sink()) {}

  void take(std::string_view array, JsonRecord record) {
    const std::string_view kind = last_key(array);
    unwrap(record);
    const bool is_mixed = kind == "elements" || array.empty();
    const bool is_listed_node = is_mixed && find_field(record, "source") == nullptr &&
                                (kind == "elements" || is_in_group_of_nodes(record)) &&
                                find_field(record, "id") != nullptr;
    if (is_among(kind, "nodes vertices") || is_listed_node) {
      add_node(std::move(record));
    } else if (is_among(kind, "links edges relationships") || is_mixed) {
      add_link(std::move(record));
    } else {
      other_array_ = array;
    }
  }

  void finish() {
    add_sampled_links();
    if (!spec_ && !nodes_.empty() && !other_array_.empty()) {
      bad_line(0,
               "the JSON has {} but no 'links' or 'edges'; convert it in networkx: "
               "json.dump(node_link_data(graph), file)",
               excerpt(other_array_));
    }
    if (!spec_ && nodes_.empty()) {
      bad_line(0,
               "the JSON has no array called 'links' or 'edges', and is not an array of edges: "
               "convert it to one of those, as pandas' to_json(orient='records') does");
    }
    // In D3's older form, links give the nodes' places in their array.
    const bool by_place = has_numbered_links_ && !has_numbered_nodes_;
    for (size_t place = 0; place < nodes_.size(); ++place) {
      Node& node = nodes_[place];
      sink_.line = node.line;
      if (!by_place && !node.id) bad_line(node.line, "a node has no id");
      sink_.vertex(by_place ? std::to_string(place) : node.id.value_or(""), node.attributes);
    }
    sink_.count(kListedVertices, nodes_.size());
  }

 private:
  struct Node {
    std::optional<std::string> id;
    VertexAttributes attributes;
    u64 line;
  };

  void add_node(JsonRecord record) {
    join_tuple(record, "id");
    Node node{{}, {}, sink_.line};
    for (const char* key : {"id", "key", "name", "label", ""}) {
      const JsonField* id = find_field(record, key);
      if (id == nullptr) continue;
      node.id = id->value;
      has_numbered_nodes_ |= parse_unsigned(id->value).has_value();
      break;
    }
    for (const JsonField& field : record) {
      if (field.kind != JsonField::Kind::null) sink_.note(node.attributes, field.key, field.value);
    }
    nodes_.push_back(std::move(node));
  }

  void add_link(JsonRecord record) {
    constexpr size_t kSampled = 512;
    join_tuple(record, "source");
    join_tuple(record, "target");
    if (spec_) return add_json_edges(*spec_, record, sink_);
    sampled_.push_back(std::move(record));
    sampled_lines_.push_back(sink_.line);
    if (sampled_.size() == kSampled) add_sampled_links();
  }

  void add_sampled_links() {
    if (spec_ || sampled_.empty()) return;
    const RecordsSpec& spec = spec_.emplace(feed_.spec_of_links(sampled_));
    const JsonField* source = find_field(sampled_[0], spec.keys[spec.columns.source[0]]);
    has_numbered_links_ = source != nullptr && source->kind == JsonField::Kind::number;
    for (size_t at = 0; at < sampled_.size(); ++at) {
      sink_.line = sampled_lines_[at];
      add_json_edges(spec, sampled_[at], sink_);
    }
  }

  const Feed& feed_;
  Sink& sink_;
  /// Held to the end, since only the links show how nodes are referred to.
  std::vector<Node> nodes_;
  bool has_numbered_nodes_ = false, has_numbered_links_ = false;
  /// The first links, from which the keys of the ends are chosen.
  std::vector<JsonRecord> sampled_;
  std::vector<u64> sampled_lines_;
  std::optional<RecordsSpec> spec_;
  std::string other_array_;
};

}  // namespace

void parse(const NodeLinkSpec& /*spec*/, Feed& feed) {
  NodeLinkReader reader(feed);
  parse_json_arrays(
      *feed.open_body(), feed.sink().line,
      [&](std::string_view array, const JsonRecord& record) { reader.take(array, record); });
  reader.finish();
}

}  // namespace shardscan
