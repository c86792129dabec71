// Pajek's .net: "*Vertices n" with optional labels, then sections of edges, lists or a matrix.
#include "io/formats/document.hpp"
#include "io/text/lines.hpp"

namespace shardscan {
namespace {

class PajekParser final : public DocumentParser {
 public:
  explicit PajekParser(Lookahead& text) : text_(text) {}

  bool read(Sink& sink, size_t bytes) override {
    while (sink.bytes() < bytes) {
      sink.line = ++line_;
      if (lines_.empty()) refill();
      if (lines_.empty()) {
        end_section();
        if (!has_vertices_) bad_line(0, "there is no *Vertices line");
        return false;
      }
      const std::string_view line = trim(take_line(lines_));
      if (line.empty() || line.starts_with('%') || line.starts_with('#')) continue;
      if (line.starts_with('*')) {
        begin_section(line, sink);
      } else {
        read_line(line, sink);
      }
    }
    return true;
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
    const std::string word = to_lower(take_word(line));
    if (word == "*network") {
      if (has_vertices_) bad_line(line_, "a second network begins, and only one is read");
    } else if (word == "*partition" || word == "*vector" || word == "*permutation" ||
               word == "*cluster") {
      section_ = Section::other;
    } else if (word == "*vertices") {
      if (section_ != Section::other) declare_vertices(line, sink);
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
    sink.count(kDeclared, vertices_);
  }

  // The matrix of a two-mode network has a row for each vertex of the first mode, and a column for
  // each of the second.
  [[nodiscard]] u64 rows() const { return first_mode_ > 0 ? first_mode_ : vertices_; }
  [[nodiscard]] u64 columns() const { return vertices_ - first_mode_; }

  void read_line(std::string_view line, Sink& sink) {
    if (section_ == Section::none) bad_line(line_, "'*Vertices n' is expected");
    if (section_ == Section::other) return;
    if (section_ == Section::matrix) return read_cells(line, sink);
    std::string_view first = take_word(line);
    if (section_ == Section::edges && first.ends_with(':')) first = take_word(line);  // A relation.
    const u64 vertex = sink.vertex_number(first, vertices_);
    if (section_ == Section::vertices) return read_label(vertex, trim(line), sink);
    if (section_ == Section::edges) {
      const u64 other = sink.vertex_number(take_word(line), vertices_);
      const std::string_view weight = take_word(line);  // Or the first drawing parameter.
      sink.edge(vertex, other,
                sink.wants_weights() && parse_real(weight) ? sink.weight(weight) : 1);
      return;
    }
    for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
      if (word.starts_with('-')) word.remove_prefix(1);  // A negative tie.
      sink.edge(vertex, sink.vertex_number(word, vertices_), 1);
    }
  }

  void read_label(u64 vertex, std::string_view line, Sink& sink) const {
    const std::string attribute = to_lower(sink.request().options.name_from);
    if (attribute.empty() || attribute == "id" || line.empty()) return;
    if (attribute != "label" && attribute != "name")
      bad_line(0, "Pajek has only --name-from label");
    const size_t close = line.find('"', 1);
    if (line.starts_with('"') && close == std::string_view::npos)
      bad_line(line_, "a quote is not closed");
    sink.rename(std::to_string(vertex),
                line.starts_with('"') ? line.substr(1, close - 1) : take_word(line));
  }

  void read_cells(std::string_view line, Sink& sink) {
    for (auto word = take_word(line); !word.empty(); word = take_word(line), ++cell_) {
      const auto value = parse_real(word);
      if (!value) bad_line(line_, "{} is not a number", excerpt(word));
      if (cell_ == rows() * columns())
        bad_line(line_, "the matrix has more than its {} cells", cell_);
      if (*value == 0) continue;
      sink.edge(1 + cell_ / columns(), first_mode_ + 1 + cell_ % columns(),
                sink.wants_weights() ? sink.weight(word) : 1);
    }
  }

  Lookahead& text_;
  std::string_view lines_;
  u64 line_ = 0;
  Section section_ = Section::none;
  bool has_vertices_ = false;
  u64 vertices_ = 0, first_mode_ = 0, cell_ = 0;
};

}  // namespace

bool looks_like_pajek(std::string_view head) {
  while (!head.empty()) {
    std::string_view line = take_line(head);
    const std::string word = to_lower(take_word(line));
    if (word.empty() || word.starts_with('%') || word.starts_with('#')) continue;
    return word == "*vertices" || word == "*network";
  }
  return false;
}

std::unique_ptr<DocumentParser> open_pajek(Lookahead& text) {
  return std::make_unique<PajekParser>(text);
}

}  // namespace shardscan
