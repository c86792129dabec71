#include "io/formats/sink.hpp"

#include <cmath>

#include "io/text/encoding.hpp"
#include "io/text/lines.hpp"

namespace shardscan {

double Sink::weight(std::string_view text) {
  const auto value = parse_real(trim(text));
  ++counts_[kWeights];
  if (value && std::isfinite(*value) && *value >= 0) return *value;
  if (request_.weights == WeightUse::required) {
    if (text.empty()) bad_line(line, "the weight is missing");
    bad_line(line, "the weight {} is not a finite number of 0 or more", excerpt(text));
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
  bool ascii = true;
  for (const char c : name) {
    if (c == '\0')
      bad_line(line, "the name {} holds a zero byte: the file is damaged, or is not text",
               excerpt(name));
    ascii &= (c & 0x80) == 0;
  }
  if (ascii) return name;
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
  rows_.add(checked(source, first_), checked(target, second_), weight);
  ++counts_[kRows];
}

void Sink::node(std::string_view id, const std::optional<std::string>& label) {
  rows_.declare(checked(id, first_));
  ++counts_[kDeclared];
  const std::string& attribute = request_.options.name_from;
  if (attribute.empty() || attribute == "id") return;
  if (!label) bad_line(line, "node {} has no {} for --name-from", excerpt(id), excerpt(attribute));
  rename(id, *label);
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

}  // namespace shardscan
