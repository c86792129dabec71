#pragma once

#include <fmt/format.h>

#include <array>
#include <string>
#include <string_view>

#include "base/function_ref.hpp"
#include "base/types.hpp"
#include "shardscan/resources.hpp"

namespace shardscan {

/// Text for the user that may name options. The code that writes it does not know whether the
/// caller says --min-weight, min_weight or ReadOptions::min_weight, so it carries each wording.
class Message {
 public:
  Message() = default;
  /// Text that names no option.
  template <std::convertible_to<std::string_view> Text>
  Message(const Text& text) {
    wordings_.fill(std::string(std::string_view(text)));
  }
  static Message worded_by(FunctionRef<std::string(OptionNames)> word);

  [[nodiscard]] const std::string& in(OptionNames names) const {
    return wordings_[static_cast<size_t>(names)];
  }
  [[nodiscard]] bool empty() const { return wordings_[0].empty(); }

  bool operator==(const Message&) const = default;
  bool operator<(const Message& other) const { return wordings_ < other.wordings_; }
  void serialize(auto& to, unsigned /*version*/) {
    for (std::string& wording : wordings_) to& wording;
  }

 private:
  std::array<std::string, 3> wordings_;
};

/// An option, as an argument of `message`. base/options.hpp lists them.
struct Option {
  /// Without its dashes.
  std::string_view flag;
  /// The C++ and the Python name, unless they are the flag with underscores.
  std::string_view field{}, keyword{};

  [[nodiscard]] std::string in(OptionNames names) const;
  operator Message() const {
    return Message::worded_by([&](OptionNames names) { return in(names); });
  }
  // With a value, as it can be pasted: --header yes, or header="yes".
  Message operator()(std::string_view value) const;
  Message operator()(u64 value) const;

  bool operator==(const Option&) const = default;
};

template <class T>
concept HasWordings = requires(const std::remove_reference_t<T>& value) {
  value.in(OptionNames::flags);
};

/// A format string in which a Message or an Option counts as text.
template <class... Args>
using MessageFormat =
    fmt::format_string<std::conditional_t<HasWordings<Args>, std::string, Args>...>;

/// As fmt::format. Neither a Message nor an Option can be formatted in any other way, so no
/// wording is lost by mistake. Keep it out of a static variable's initialiser, where Clang 14
/// destroys the temporaries twice.
template <class... Args>
Message message(MessageFormat<Args...> format, Args&&... args) {
#if FMT_VERSION >= 100000
  const fmt::string_view text = format.get();
#else
  const fmt::string_view text = format;
#endif
  const auto print = [text](const auto&... values) {
    return fmt::vformat(text, fmt::make_format_args(values...));
  };
  if constexpr ((HasWordings<Args> || ...)) {
    return Message::worded_by([&](OptionNames names) {
      const auto word = [names]<class T>(const T& value) -> decltype(auto) {
        if constexpr (HasWordings<T>) {
          return value.in(names);
        } else {
          return value;
        }
      };
      return print(word(args)...);
    });
  } else {
    return print(args...);
  }
}

}  // namespace shardscan
