#pragma once

#include <exception>
#include <utility>

#include "base/options.hpp"
#include "shardscan/error.hpp"

namespace shardscan {

/// An Error that keeps its Message, so that the API can word it for its caller.
class Failure : public Error {
 public:
  explicit Failure(Message text, Kind kind = Kind::failure)
      : Error(text.in(OptionNames::flags), kind), message_(std::move(text)) {}

  /// Of any exception.
  static Message message_of(const std::exception& error) {
    const auto* const failure = dynamic_cast<const Failure*>(&error);
    return failure != nullptr ? failure->message_ : Message(error.what());
  }

 private:
  Message message_;
};

/// Any rank may fail alone at any point: Comm::together tells the others.
template <class... Args>
[[noreturn]] void fail(MessageFormat<Args...> format, Args&&... args) {
  throw Failure(message(format, std::forward<Args>(args)...));
}

template <class... Args>
[[noreturn]] void fail_usage(MessageFormat<Args...> format, Args&&... args) {
  throw Failure(message(format, std::forward<Args>(args)...), Error::Kind::usage);
}

}  // namespace shardscan
