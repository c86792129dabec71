#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "read/spec.hpp"

// NumPy's .npy: a header, which is a Python dictionary as text, and then the values. Nothing is
// ever unpickled.
namespace shardscan {

inline constexpr std::string_view kNpyMark = "\x93NUMPY";

struct NpyHeader {
  ValueType type;
  std::vector<u64> shape;
  bool is_column_major = false;
  /// The length of the header itself, and so the offset of the values.
  u64 bytes = 0;

  [[nodiscard]] u64 count() const;
};

/// From the start of the content. Throws LineError.
NpyHeader parse_npy_header(std::string_view start);

/// Values of one type, from a source that must hold as many as are asked for.
class Values {
 public:
  Values(std::unique_ptr<Lookahead> source, ValueType type)
      : source_(std::move(source)), type_(type) {}

  /// For an integer type. A negative value is an error.
  void read(std::span<u64> into);
  /// For a type that is_numeric.
  void read(std::span<double> into);
  [[nodiscard]] bool at_end() { return source_->peek(1).empty(); }

 private:
  void read_bits(std::span<u64> into);

  std::unique_ptr<Lookahead> source_;
  ValueType type_;
};

}  // namespace shardscan
