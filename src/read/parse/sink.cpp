#include "read/parse/sink.hpp"

#include <cmath>

#include "base/bytes.hpp"
#include "read/io/encoding.hpp"
#include "read/io/lines.hpp"
#include "read/parse/cells.hpp"

namespace shardscan {

void Sink::move_counts_to(Counts& total) {
  for (size_t what = 0; what < kCounts; ++what) total[what] += std::exchange(counts_[what], 0);
}

/// A threshold may yet drop a negative weight.
bool Sink::is_valid(double weight) const {
  return std::isfinite(weight) && (weight >= 0 || request_.options.min_weight);
}

double Sink::weight(double value) {
  if (value == 0) ++counts_[kZeroWeights];
  if (!wants_weights()) return 1;
  if (!is_valid(value)) return weight(fmt::format("{}", value));
  ++counts_[kWeights];
  return value;
}

double Sink::weight(std::string_view text) {
  if (!wants_weights()) {
    if (is_zero(text)) ++counts_[kZeroWeights];
    return 1;
  }
  const double value = number_or_nan(text);
  ++counts_[kWeights];
  if (value == 0) ++counts_[kZeroWeights];
  if (is_valid(value)) return value;
  if (request_.weights == WeightUse::required) {
    if (text.empty()) bad_line(line, "the weight is missing");
    bad_line(line, "the weight {} is not a finite number of 0 or more{}", excerpt(text),
             value < 0 ? message("; {} drops the negative edges", option::min_weight(0)) : "");
  }
  ++counts_[kBadWeights];
  return 0;
}

std::string_view Sink::checked(std::string_view name, std::string& scratch) {
  if (name.empty()) bad_line(line, "a vertex name is empty");
  if (name.size() > kLongestName) {
    bad_line(line, "the name {} is longer than the limit of {}", excerpt(name),
             describe_bytes(kLongestName));
  }
  const auto is_unusual = [](u64 word) { return bytes_below(word, 1) | (word & kTopBits); };
  if (find_marked(name, is_unusual) == name.size()) [[likely]]
    return name;
  if (name.find('\0') != std::string_view::npos) {
    bad_line(line, "the name {} holds a zero byte: the file is damaged, or is not text",
             excerpt(name));
  }
  if (is_utf8(name)) {
    ++counts_[kUtf8Names];
    return name;
  }
  scratch = from_windows_1252(name);
  if (request_.options.encoding != "auto")
    bad_line(line, "the name {} is not valid UTF-8", excerpt(scratch));
  ++counts_[kLegacyNames];
  return scratch;
}

void Sink::edge(std::string_view source, std::string_view target, double weight) {
  if (!request_.label_attribute.empty()) return;
  if (lists_groups_) {
    add_member(checked(source, first_), checked(target, second_), weight);
  } else {
    rows_.add(checked(source, first_), checked(target, second_), weight);
  }
  ++counts_[kRows];
  flush_if_full();
}

void Sink::add_member(std::string_view group, std::string_view member, double weight) {
  if (std::isnan(weight)) return rows_.add(member, member, kNoEdge);
  add_membership(rows_, group, member);
}

void Sink::refuse_input(const Expression& expression, size_t input, std::string_view cell) const {
  bad_line(line, "{} needs a number for {}, and the cell is {}", expression.option(),
           expression.names()[input], cell.empty() ? "empty or missing" : excerpt(cell));
}

std::string_view Sink::unified(const Spelling& spelling, std::string_view name,
                               std::string& scratch) {
  if (!name.empty() && is_digit(name[0]) && parse_plain_decimal(name)) return name;
  const std::optional<u64> number = parse_respelled(name);
  ++counts_[number ? kRespelledNames : kOtherNames];
  if (!number || !spelling.unifies_numbers) return name;
  return scratch = std::to_string(*number);
}

void Sink::cells(const Spelling& spelling, std::string_view source, std::string_view target,
                 double weight) {
  if (const auto source_number = parse_plain_decimal(source)) {
    if (const auto target_number = parse_plain_decimal(target))
      return add_numbers(*source_number, *target_number, weight);
  }
  if (!is_number(source) || !is_number(target)) ++counts_[kTextRows];
  edge(unified(spelling, source, first_), unified(spelling, target, second_), weight);
}

void Sink::missing_end(const Spelling& spelling, std::string_view marker, std::string_view source,
                       std::string_view target) {
  if (marker.empty() && request_.options.missing != "skip" && !request_.wants_labels())
    bad_line(line, "a vertex name is empty; {} passes over such rows", option::missing("skip"));
  if (spelling.missing == Missing::refuse && !request_.wants_labels()) {
    bad_line(line,
             "{} stands where a name is due: pass {} if that end is missing, or {} if it is a name",
             excerpt(marker), option::missing("skip"), option::missing("name"));
  }
  skip_edge(spelling, source, target);
}

void Sink::skip_edge(const Spelling& spelling, std::string_view source, std::string_view target) {
  ++counts_[kMissingEnds];
  const std::string_view other = source.empty() || lists_groups_ ? target : source;
  if (other.empty() || request_.wants_labels()) return;
  declare(spelling, other);
}

void Sink::neighbour(u64 vertex, double cell) {
  if (cell == -1) return;
  if (!(cell >= 0 && cell < kMaxVertices) || cell != std::floor(cell))
    bad_line(line, "{} is neither a vertex number nor -1 for padding", cell);
  if (cell == 0) ++counts_[kZeroNeighbours];
  edge(vertex, static_cast<u64>(cell), 1.0);
}

std::string_view Sink::join(const Spelling& spelling, size_t side, std::span<const u32> columns,
                            FunctionRef<std::string_view(u32)> cell) {
  std::string& name = joined_[side];
  name.clear();
  for (const u32& column : columns) {
    const std::string_view text = cell(column);
    if (text.empty()) return {};
    if (&column != columns.data()) name += ':';
    if (const auto number = spelling.unifies_numbers ? parse_respelled(text) : std::nullopt) {
      name += std::to_string(*number);
      continue;
    }
    for (const char c : text) (c == ':' || c == '\\' ? name += '\\' : name) += c;
  }
  return name;
}

bool Sink::skip_comment(const Dialect& dialect, std::string_view& text) {
  if (!starts_with_comment(dialect, text)) return false;
  const std::string_view comment = trim(take_line(text));
  if (comment.size() > 1 && !is_blank(comment[1]) && comment[1] != comment[0])
    ++counts_[kMarkedLines];
  return true;
}

void Sink::declare(std::string_view name) {
  rows_.declare(checked(name, first_));
  flush_if_full();
}

void Sink::declare(const Spelling& spelling, std::string_view cell) {
  const std::optional<u64> number = spelling.unifies_numbers ? parse_respelled(cell) : std::nullopt;
  declare(number ? std::to_string(*number) : std::string(cell));
}

bool Sink::asks_for(std::string_view key) const {
  return equal_ignoring_case(key, request_.options.name_from) ||
         equal_ignoring_case(key, request_.label_attribute);
}

void Sink::note(VertexAttributes& attributes, std::string_view key, std::string_view value) const {
  if (key.empty()) return;
  if (equal_ignoring_case(key, request_.options.name_from)) attributes.name = value;
  if (equal_ignoring_case(key, request_.label_attribute)) attributes.label = value;
}

void Sink::vertex(std::string_view id, const VertexAttributes& attributes) {
  const std::string& name_from = request_.options.name_from;
  const bool is_renamed = !name_from.empty() && name_from != "id";
  if (is_renamed && !attributes.name)
    bad_line(line, "node {} has no {} for {}", excerpt(id), excerpt(name_from), option::name_from);
  const std::string_view name = is_renamed && attributes.name ? *attributes.name : id;
  if (!request_.wants_labels()) {
    if (is_renamed) rename(id, name);
    return declare(id);
  }
  if (!attributes.label || attributes.label->empty()) return;
  rows_.add(checked(name, first_), checked(*attributes.label, second_));
  ++counts_[kRows];
  flush_if_full();
}

void Sink::rename(std::string_view name, std::string_view label) {
  rows_.rename(checked(name, first_), checked(label, second_));
}

u64 Sink::vertex_number(std::string_view word, u64 vertices) const {
  const auto number = parse_unsigned(word);
  if (word.empty()) bad_line(line, "a vertex number is missing");
  if (!number) bad_line(line, "{} is not a vertex number", excerpt(word));
  if (*number == 0 || *number > vertices) {
    bad_line(line, "vertex {} is outside the declared range of 1 to {}", *number, vertices);
  }
  return *number;
}

void check_declared_vertices(u64 line, u64 vertices) {
  if (vertices > kMaxVertices) {
    bad_line(line, "the file declares {} vertices, and the limit is {}", vertices, kMaxVertices);
  }
}

void check_declared_count(u64 found, u64 declared, const char* things) {
  if (found < declared)
    bad_line(0, "the file ends after {} of its {} declared {}", found, declared, things);
  if (found > declared) bad_line(0, "the file has {} {} but declares {}", found, things, declared);
}

}  // namespace shardscan
