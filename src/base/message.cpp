#include "base/message.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "base/text.hpp"

namespace shardscan {
namespace {

/// The value as each kind of caller writes it.
Message setting(const Option& option, std::string_view in_shell, std::string_view in_python,
                std::string_view in_cpp) {
  return Message::worded_by([&](OptionNames names) {
    if (names == OptionNames::flags) return fmt::format("{} {}", option.in(names), in_shell);
    if (names == OptionNames::keywords) return fmt::format("{}={}", option.in(names), in_python);
    return fmt::format("{} = {}", option.in(names), in_cpp);
  });
}

}  // namespace

Message Message::worded_by(FunctionRef<std::string(OptionNames)> word) {
  Message all;
  for (size_t at = 0; at < all.wordings_.size(); ++at)
    all.wordings_[at] = word(static_cast<OptionNames>(at));
  return all;
}

std::string Option::in(OptionNames names) const {
  if (names == OptionNames::flags) return fmt::format("--{}", flag);
  const std::string_view own = names == OptionNames::fields ? field : keyword;
  std::string name(own.empty() ? flag : own);
  std::ranges::replace(name, '-', '_');
  return name;
}

Message Option::operator()(std::string_view value) const {
  const bool needs_quotes = value.find_first_of(" *?#%$&;|<>()") != std::string_view::npos;
  const std::string text = fmt::format(R"("{}")", value);
  return setting(*this, needs_quotes ? fmt::format("'{}'", value) : std::string(value), text,
                 field.ends_with("columns")
                     ? fmt::format(R"({{"{}"}})", fmt::join(split(value, ","), R"(", ")"))
                     : text);
}

Message Option::operator()(u64 value) const {
  const std::string number = std::to_string(value);
  return setting(*this, number, number, number);
}

}  // namespace shardscan
