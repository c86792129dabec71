// GEXF, Gephi's format: <attribute> elements declare attributes, and <attvalue> elements give them.
#include <map>

#include "read/parse/cells.hpp"
#include "read/parse/parsers.hpp"
#include "read/parse/syntax/xml.hpp"

namespace shardscan {
namespace {

class GexfHandler final : public XmlHandler {
 public:
  explicit GexfHandler(Sink& sink) : sink_(sink) {}

  bool open(const XmlElement& element, std::string_view parent) override {
    const std::string_view tag = element.tag();
    if (parent.empty() && tag != "gexf")
      bad_line(sink_.line, "the XML is {}, not GEXF", excerpt(tag));
    if (tag == "graph" && ++graphs_ > 1)
      bad_line(sink_.line, "a second graph begins, and only one is read");
    if (tag == "attributes") declares_edges_ = element.attribute("class") == "edge";
    if (tag == "attribute") {
      const std::string id = element.required("id");
      title_ = (declares_edges_ ? edge_titles_ : node_titles_)[id] =
          element.attribute("title").value_or(id);
    }
    if (tag == "node" && parent == "nodes") {
      Element& node = open_.emplace_back(defaults_);
      node.first = element.required("id");
      sink_.note(node.attributes, "label", element.attribute("label").value_or(node.first));
    }
    if (tag == "edge" && parent == "edges") {
      Element& edge = open_.emplace_back(defaults_);
      edge.is_edge = true;
      edge.first = element.required("source");
      edge.second = element.required("target");
      if (const auto weight = element.attribute("weight")) set(edge, true, "weight", *weight);
    }
    if (tag == "attvalue" && !open_.empty()) {
      const std::string id =
          element.attribute("for").value_or(element.attribute("id").value_or(""));
      const auto& titles = open_.back().is_edge ? edge_titles_ : node_titles_;
      const auto title = titles.find(id);
      set(open_.back(), open_.back().is_edge, title != titles.end() ? title->second : id,
          element.required("value"));
    }
    return tag == "default";
  }

  void close(std::string_view tag, std::string_view parent, std::string_view text) override {
    if (tag == "default" && parent == "attribute") set(defaults_, declares_edges_, title_, text);
    if (!(tag == "node" && parent == "nodes") && !(tag == "edge" && parent == "edges")) return;
    const Element element = std::move(open_.back());
    open_.pop_back();
    if (!element.is_edge) return sink_.vertex(element.first, element.attributes);
    sink_.edge(element.first, element.second, element.weight ? sink_.weight(*element.weight) : 1);
  }

 private:
  /// A node with its id, or an edge with its ends. A node may hold nodes.
  struct Element {
    bool is_edge = false;
    std::string first, second;
    VertexAttributes attributes;
    std::optional<std::string> weight;
    int weight_preference = 1;
  };

  void set(Element& element, bool of_edge, const std::string& title, std::string_view value) const {
    if (!of_edge) return sink_.note(element.attributes, title, value);
    if (weight_preference(title) < element.weight_preference) return;
    element.weight_preference = weight_preference(title);
    element.weight = value;
  }

  Sink& sink_;
  int graphs_ = 0;
  std::vector<Element> open_;
  Element defaults_;
  bool declares_edges_ = false;
  /// The attributes' titles by id. `title_` is that of the last one declared.
  std::map<std::string, std::string> node_titles_, edge_titles_;
  std::string title_;
};

}  // namespace

void parse(const GexfSpec& /*spec*/, Feed& feed) {
  GexfHandler handler(feed.sink());
  parse_xml(feed, handler);
}

}  // namespace shardscan
