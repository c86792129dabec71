#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"
#include "read/io/byte_source.hpp"

// JSON as flat records. A key is the path to a value: {"a": {"b": 1}} has the key "a.b". The items
// of a record that is an array have the keys "1", "2" and so on. Those of an inner array share its
// key, unless they are arrays too: in [7, [[1, 5], [2, 6]]] the key "2.1" has the values 1 and 2.
namespace shardscan {

struct JsonField {
  enum class Kind : u8 { null, number, string, empty_list };
  std::string key, value;
  Kind kind = Kind::null;
  bool in_list = false;
};
using JsonRecord = std::vector<JsonField>;

/// The first field with this key, or null.
const JsonField* find_field(const JsonRecord& record, std::string_view key);

/// Reads a text that is one value, or throws LineError for `line`.
void parse_json_record(std::string_view text, u64 line, JsonRecord& record);

/// Streams a document, and calls take(array, record) for each item of each outermost array.
/// `array` is its key, empty if the array is the document. `line` is kept up to date.
void parse_json_arrays(Lookahead& text, u64& line,
                       FunctionRef<void(std::string_view, const JsonRecord&)> take);

}  // namespace shardscan
