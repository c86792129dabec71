#include "graph/rows.hpp"

#include "base/text.hpp"

namespace shardscan {

void Rows::add(std::string_view source, std::string_view target, double weight) {
  if (const auto source_number = parse_plain_decimal(source)) {
    if (const auto target_number = parse_plain_decimal(target)) {
      add(*source_number, *target_number, weight);
      return;
    }
  }
  texts.push_back(source);
  texts.push_back(target);
  if (keep_weights) text_weights.push_back(weight);
}

void Rows::clear() {
  numbers.clear();
  number_bits = 0;
  texts.clear();
  number_weights.clear();
  text_weights.clear();
  declarations = 0;
  renames.clear();
}

}  // namespace shardscan
