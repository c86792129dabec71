// GraphML: <key> elements declare attributes, and <data> elements give them to nodes and edges.
#include <map>

#include <set>
#include "read/parse/cells.hpp"
#include "read/parse/parsers.hpp"
#include "read/parse/syntax/xml.hpp"

namespace shardscan {
namespace {

class GraphmlHandler final : public XmlHandler {
 public:
  explicit GraphmlHandler(Sink& sink) : sink_(sink) {}

  bool open(const XmlElement& element, std::string_view parent) override {
    const std::string_view tag = element.tag();
    if (parent.empty() && tag != "graphml")
      bad_line(sink_.line, "the XML is {}, not GraphML or GEXF", excerpt(tag));
    if (tag == "graph" && parent == "graphml" && ++graphs_ > 1)
      bad_line(sink_.line, "a second graph begins, and only one is read");
    if (parent == "graph" && tag == "hyperedge") bad_line(sink_.line, "hyperedges are not read");
    if (tag == "key") declare_key(element);
    if (parent == "graph" && tag == "node")
      open_.push_back({element.required("id"), {}, defaults_});
    if (parent == "graph" && tag == "edge")
      open_.push_back({element.required("source"), element.required("target"), defaults_});
    if (tag == "data") key_ = element.required("key");
    return (tag == "data" || tag == "default") &&
           (weight_keys_.contains(key_) || vertex_keys_.contains(key_));
  }

  void close(std::string_view tag, std::string_view parent, std::string_view text) override {
    if (tag == "default" && parent == "key") set(defaults_, text);
    if (tag == "data" && (parent == "node" || parent == "edge") && !open_.empty())
      set(open_.back().values, text);
    if (parent != "graph" || (tag != "node" && tag != "edge")) return;
    const Element element = std::move(open_.back());
    open_.pop_back();
    if (tag == "node") return sink_.vertex(element.first, element.values.attributes);
    const auto& weight = element.values.weight;
    sink_.edge(element.first, element.second, weight ? sink_.weight(*weight) : 1);
  }

 private:
  struct Values {
    VertexAttributes attributes;
    std::optional<std::string> weight;
  };
  /// A node with its id, or an edge with its ends. A node may hold a graph.
  struct Element {
    std::string first, second;
    Values values;
  };

  void declare_key(const XmlElement& element) {
    key_ = element.required("id");
    const std::string name = element.attribute("attr.name").value_or(key_);
    const std::string domain = element.attribute("for").value_or("all");
    if (domain != "edge" && domain != "graph" && sink_.asks_for(name)) vertex_keys_[key_] = name;
    const int preference = domain == "node" || domain == "graph" ? 0 : weight_preference(name);
    if (preference > weight_preference(weight_name_)) {
      weight_name_ = name;
      weight_keys_.clear();
      defaults_.weight.reset();
    }
    if (preference > 0 && equal_ignoring_case(name, weight_name_)) weight_keys_.insert(key_);
  }

  void set(Values& values, std::string_view text) {
    if (weight_keys_.contains(key_)) values.weight = text;
    if (vertex_keys_.contains(key_)) sink_.note(values.attributes, vertex_keys_[key_], text);
  }

  Sink& sink_;
  int graphs_ = 0;
  std::vector<Element> open_;
  Values defaults_;
  /// Of the last <key> or <data>.
  std::string key_;
  /// The names of the attributes that are asked for, by key.
  std::map<std::string, std::string> vertex_keys_;
  /// An attribute has a key for each type among its values, as NetworkX writes it.
  std::set<std::string> weight_keys_;
  std::string weight_name_;
};

}  // namespace

void parse(const GraphmlSpec& /*spec*/, Feed& feed) {
  GraphmlHandler handler(feed.sink());
  parse_xml(feed, handler);
}

}  // namespace shardscan
