#include "read/expression.hpp"

#include <muParser.h>

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "read/io/lines.hpp"

namespace shardscan {
namespace {

/// The library's own functions and constants differ between its versions, and could hide headings.
void define_language(mu::Parser& parser) {
  std::string letters = "0123456789_.$abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  for (int byte = 0x80; byte <= 0xFF; ++byte) letters += static_cast<char>(byte);
  parser.DefineNameChars(letters.c_str());
  parser.ClearConst();
  parser.ClearFun();
  parser.DefineFun(
      "min",
      +[](const double* values, int count) { return *std::min_element(values, values + count); });
  parser.DefineFun(
      "max",
      +[](const double* values, int count) { return *std::max_element(values, values + count); });
  parser.DefineFun(
      "abs", +[](double value) { return std::abs(value); });
  parser.DefineFun(
      "sqrt", +[](double value) { return std::sqrt(value); });
  parser.DefineFun(
      "ln", +[](double value) { return std::log(value); });
  parser.DefineFun(
      "log10", +[](double value) { return std::log10(value); });
  // The optimizer would multiply out (a - 1) * 3, which rounds differently.
  parser.EnableOptimizer(false);
}

/// The position of an = that is no part of a comparison, and so would assign; or npos.
size_t find_assignment(std::string_view text) {
  for (size_t at = 0; at < text.size(); ++at) {
    if (is_among(text.substr(at, 2), "<= >= == !=")) {
      ++at;
    } else if (text[at] == '=') {
      return at;
    }
  }
  return std::string_view::npos;
}

}  // namespace

Expression::Expression(Message option, const std::string& text)
    : option_(std::move(option)), text_(text), parser_(std::make_unique<mu::Parser>()) {
  if (const size_t at = find_assignment(text); at != std::string::npos)
    refuse(at, "a comparison is written ==");
  if (const size_t at = text.find_first_of("\"'"); at != std::string::npos)
    refuse(
        at,
        "only numbers are compared, and a column with an odd heading is written $1, $2 and so on");
  try {
    define_language(*parser_);
    parser_->SetExpr(text);
    for (const auto& [column, address] : parser_->GetUsedVar()) names_.push_back(column);
    inputs_.resize(names_.size());
    for (size_t at = 0; at < names_.size(); ++at) {
      if (names_[at][0] == '$' && !number_of(names_[at]))
        refuse(text.find(names_[at]), "columns are numbered $1, $2 and so on");
      parser_->DefineVar(names_[at], &inputs_[at]);
    }
    parser_->Eval();
  } catch (const mu::ParserError& error) {
    const std::string& cause = error.GetMsg();
    const size_t end = std::min(cause.find(" found at position"), cause.find(" at position"));
    refuse(error.GetPos(), to_lower(cause.substr(0, 1)) + cause.substr(0, end).substr(1));
  }
  if (parser_->GetNumResults() != 1)
    refuse(text.rfind(','), "join conditions with &&, and write 0.5 with a point");
}

Expression::Expression(Expression&&) noexcept = default;
Expression::~Expression() = default;

double Expression::value() const { return parser_->Eval(); }

std::optional<u32> Expression::number_of(std::string_view name) {
  const u64 number = parse_unsigned(name.substr(1)).value_or(0);
  return number == 0 || number > kLongestRow ? std::nullopt : std::optional<u32>(number - 1);
}

void Expression::refuse_name(const std::string& name) const {
  refuse(text_.find(name),
         fmt::format("no column is headed {}; columns may also be written $1, $2 and so on",
                     excerpt(name)));
}

void Expression::refuse(size_t place, std::string_view cause) const {
  place = std::min(place, text_.size());
  fail_usage("{} is wrong at character {}: {}\n  {}\n  {:>{}}", option_, place + 1, cause, text_,
             '^', place + 1);
}

}  // namespace shardscan
