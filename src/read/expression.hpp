#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/message.hpp"

namespace mu {
class Parser;
}

namespace shardscan {

/// The arithmetic of --where or --weight over the cells of a row. It is not thread-safe.
class Expression {
 public:
  /// Fails as bad usage, and points at the place. `option` is for messages.
  Expression(Message option, const std::string& text);
  Expression(Expression&&) noexcept;
  ~Expression();

  [[nodiscard]] const Message& option() const { return option_; }
  /// The columns that it reads, as they are written: headings, or $1, $2 and so on.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// The index of each of those. heading_at(name) finds a heading, or gives nothing.
  template <class Find>
  [[nodiscard]] std::vector<u32> columns(const Find& heading_at) const {
    std::vector<u32> found;
    for (const std::string& name : names_) {
      const auto column = name[0] == '$' ? number_of(name) : heading_at(name);
      if (!column) refuse_name(name);
      found.push_back(*column);
    }
    return found;
  }

  /// Where `value` takes the cells from, in the order of `names`.
  std::span<double> inputs() { return inputs_; }
  [[nodiscard]] double value() const;

 private:
  static std::optional<u32> number_of(std::string_view name);
  [[noreturn]] void refuse_name(const std::string& name) const;
  [[noreturn]] void refuse(size_t place, std::string_view cause) const;

  Message option_;
  std::string text_;
  std::vector<std::string> names_;
  std::vector<double> inputs_;
  std::unique_ptr<mu::Parser> parser_;
};

}  // namespace shardscan
