#include "read/parse/parsers.hpp"

namespace shardscan {
namespace {

template <class Body>
concept HasLines = requires(const Body& body, Sink& sink) {
  parse(body, Lines{}, sink);
};

template <class Body>
concept NumbersRecords = requires(const Body& body) {
  records_in(body, "");
};

}  // namespace

bool has_lines(const Spec& spec) {
  return std::visit([]<class Body>(const Body&) { return HasLines<Body>; }, spec.body);
}

void parse_lines(const Spec& spec, const Lines& lines, Sink& sink) {
  const auto call = [&]<class Body>(const Body& body) {
    if constexpr (HasLines<Body>) parse(body, lines, sink);
  };
  std::visit(call, spec.body);
}

void parse_body(Feed& feed) {
  const auto call = [&]<class Body>(const Body& body) {
    if constexpr (!HasLines<Body> && !std::is_same_v<Body, ColumnarSpec>) parse(body, feed);
  };
  std::visit(call, feed.part().spec.body);
}

bool numbers_records(const Spec& spec) {
  return std::visit([]<class Body>(const Body&) { return NumbersRecords<Body>; }, spec.body);
}

u64 count_records(const Spec& spec, std::string_view text) {
  const auto call = [&]<class Body>(const Body& body) -> u64 {
    if constexpr (NumbersRecords<Body>) return records_in(body, text);
    return 0;
  };
  return std::visit(call, spec.body);
}

void check_counts(const Spec& spec, const Counts& counts) {
  const auto call = [&](const auto& body) {
    if constexpr (requires { check(body, counts); }) check(body, counts);
  };
  std::visit(call, spec.body);
}

}  // namespace shardscan
