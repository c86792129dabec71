// Pajek's .net: "*Vertices n" with optional labels, then sections of edges, lists or a matrix. A
// project, .paj, also has partitions and vectors, each with a "*Vertices n" and a value on each
// line.
#include <map>

#include "read/parse/parsers.hpp"

namespace shardscan {
namespace {

class PajekParser {
 public:
  explicit PajekParser(Lookahead& text) : text_(text) {}

  void read(Sink& sink) {
    while (true) {
      sink.line = ++line_;
      if (lines_.empty()) refill();
      if (lines_.empty()) {
        end_section();
        if (!has_vertices_) bad_line(0, "there is no *Vertices line");
        return give_labels(sink);
      }
      const std::string_view line = trim(take_line(lines_));
      if (line.empty() || line.starts_with('%') || line.starts_with('#')) continue;
      if (line.starts_with('*')) {
        begin_section(line, sink);
      } else if (has_begun_) {
        read_line(line, sink);
      } else {
        sink.count(kLeadingLines);
      }
    }
  }

 private:
  enum class Section : u8 { none, vertices, edges, lists, matrix, other };

  void refill() {
    try {
      lines_ = take_lines(text_, 64 * kKiB, kLongestList);
    } catch (LineError& error) {
      error.line = line_;
      throw;
    }
  }

  void end_section() const {
    if (section_ == Section::matrix && cell_ < rows() * columns()) {
      bad_line(line_, "the matrix ends after {} of its {} cells", cell_, rows() * columns());
    }
  }

  void begin_section(std::string_view line, Sink& sink) {
    end_section();
    has_begun_ = true;
    const std::string word = to_lower(take_word(line));
    if (word == "*network") {
      if (has_vertices_) bad_line(line_, "a second network begins, and only one is read");
      section_ = Section::none;
    } else if (is_among(word, "*partition *vector *permutation *cluster *hierarchy")) {
      section_ = Section::other;
      awaits_count_ = word != "*cluster";
      const std::string& wanted = sink.request().label_attribute;
      const std::string_view name = trim(line);
      is_wanted_ =
          partition_.empty() && !wanted.empty() &&
          (equal_ignoring_case(wanted, word.substr(1)) || equal_ignoring_case(wanted, name) ||
           equal_ignoring_case(wanted, name.substr(0, name.rfind('.'))));
    } else if (word == "*vertices") {
      if (!std::exchange(awaits_count_, false)) declare_vertices(line, sink);
    } else if (!has_vertices_) {
      bad_line(line_, "{} comes before *Vertices", excerpt(word));
    } else if (word == "*edges" || word == "*arcs") {
      section_ = Section::edges;
    } else if (word == "*edgeslist" || word == "*arcslist") {
      section_ = Section::lists;
    } else if (word == "*matrix") {
      section_ = Section::matrix;
      cell_ = 0;
    } else {
      bad_line(line_, "the section {} is not known", excerpt(word));
    }
  }

  void declare_vertices(std::string_view line, Sink& sink) {
    const auto count = parse_unsigned(take_word(line));
    if (!count || has_vertices_) bad_line(line_, "one line '*Vertices n' is expected");
    check_declared_vertices(line_, *count);
    vertices_ = *count;
    first_mode_ = std::min(vertices_, parse_unsigned(take_word(line)).value_or(0));
    has_vertices_ = true;
    section_ = Section::vertices;
    sink.count(kDeclaredRange, vertices_);
  }

  // The matrix of a two-mode network has a row for each vertex of the first mode, and a column for
  // each of the second.
  [[nodiscard]] u64 rows() const { return first_mode_ > 0 ? first_mode_ : vertices_; }
  [[nodiscard]] u64 columns() const { return vertices_ - first_mode_; }

  void read_line(std::string_view line, Sink& sink) {
    if (section_ == Section::none) bad_line(line_, "'*Vertices n' is expected");
    if (section_ == Section::other) {
      if (is_wanted_) partition_.emplace_back(line);
      return;
    }
    if (section_ == Section::matrix) return read_cells(line, sink);
    std::string_view first = take_word(line);
    if (section_ == Section::edges && first.ends_with(':')) first = take_word(line);  // A relation.
    const u64 vertex = sink.vertex_number(first, vertices_);
    if (section_ == Section::vertices) return read_vertex(vertex, trim(line), sink);
    if (section_ == Section::edges) {
      const u64 other = sink.vertex_number(take_word(line), vertices_);
      const std::string_view weight = take_word(line);  // Or the first drawing parameter.
      sink.edge(vertex, other, parse_real(weight) ? sink.weight(weight) : 1);
      return;
    }
    for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
      if (word.starts_with('-')) word.remove_prefix(1);  // A negative tie.
      sink.edge(vertex, sink.vertex_number(word, vertices_), 1);
    }
  }

  /// A word, or what stands in quotes.
  std::string_view take_value(std::string_view& line) const {
    line = trim(line);
    if (!line.starts_with('"')) return take_word(line);
    const size_t close = line.find('"', 1);
    if (close == std::string_view::npos) bad_line(line_, "a quote is not closed");
    return std::exchange(line, line.substr(close + 1)).substr(1, close - 1);
  }

  /// A label, coordinates and a shape may be followed by attributes, such as "ic Red".
  void read_vertex(u64 vertex, std::string_view line, Sink& sink) {
    const Request& request = sink.request();
    const std::string attribute = to_lower(request.options.name_from);
    const bool is_renamed = !attribute.empty() && attribute != "id";
    if (line.empty() || (!is_renamed && !request.wants_labels())) return;
    if (is_renamed && attribute != "label" && attribute != "name")
      bad_line(0, "Pajek has only {} label", option::name_from);
    const std::string_view name = take_value(line);
    if (!request.wants_labels()) return sink.rename(std::to_string(vertex), name);
    VertexAttributes& own = attributes_[vertex];
    if (is_renamed) own.name = name;
    if (equal_ignoring_case(request.label_attribute, "label")) own.label = name;
    while (!trim(line).empty() && !own.label) {
      if (equal_ignoring_case(take_value(line), request.label_attribute))
        own.label = take_value(line);
    }
  }

  void give_labels(Sink& sink) {
    for (u64 vertex = 1; vertex <= partition_.size(); ++vertex)
      attributes_[vertex].label = partition_[vertex - 1];
    for (auto& [vertex, own] : attributes_) {
      if (!own.name) own.name = std::to_string(vertex);
      sink.vertex(std::to_string(vertex), own);
    }
  }

  void read_cells(std::string_view line, Sink& sink) {
    for (auto word = take_word(line); !word.empty(); word = take_word(line), ++cell_) {
      const auto value = parse_real(word);
      if (!value) bad_line(line_, "{} is not a number", excerpt(word));
      if (cell_ == rows() * columns())
        bad_line(line_, "the matrix has more than its {} cells", cell_);
      if (*value == 0) continue;
      sink.edge(1 + cell_ / columns(), first_mode_ + 1 + cell_ % columns(), sink.weight(word));
    }
  }

  Lookahead& text_;
  /// Pajek ignores any text above the first section.
  bool has_begun_ = false;
  std::string_view lines_;
  u64 line_ = 0;
  Section section_ = Section::none;
  bool has_vertices_ = false;
  u64 vertices_ = 0, first_mode_ = 0, cell_ = 0;
  bool awaits_count_ = false;

  // For Request::label_attribute, which may name a partition, before the network or after it.
  bool is_wanted_ = false;
  std::vector<std::string> partition_;
  std::map<u64, VertexAttributes> attributes_;
};

}  // namespace

void parse(const PajekSpec& /*spec*/, Feed& feed) {
  PajekParser(*feed.open_body()).read(feed.sink());
}

}  // namespace shardscan
