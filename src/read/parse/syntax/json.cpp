#include "read/parse/syntax/json.hpp"

#include <nlohmann/json.hpp>

#include "read/io/lines.hpp"

namespace shardscan {
namespace {

using Json = nlohmann::json;
using Kind = JsonField::Kind;
using Take = FunctionRef<void(std::string_view, const JsonRecord&)>;

/// The SAX handler for nlohmann::json, which turns its events into records.
class Flattener {
 public:
  /// Without `take`, the whole value is one record.
  Flattener(JsonRecord& record, const u64& line, const Take* take)
      : record_(record), line_(line), take_(take) {
    record_.clear();
    if (take == nullptr) record_depth_ = 0;
  }

  /// The bytes since the last event, for whoever supplies them.
  size_t unfinished_bytes = 0;

  bool null() { return scalar("null", Kind::null); }
  bool boolean(bool value) { return scalar(value ? "true" : "false", Kind::string); }
  bool number_integer(Json::number_integer_t value) {
    return scalar(std::to_string(value), Kind::number);
  }
  bool number_unsigned(Json::number_unsigned_t value) {
    return scalar(std::to_string(value), Kind::number);
  }
  bool number_float(Json::number_float_t /*value*/, const std::string& text) {
    return scalar(text, Kind::number);
  }
  bool string(std::string& value) { return scalar(std::move(value), Kind::string); }
  static bool binary(Json::binary_t& /*value*/) { return true; }
  bool start_object(size_t /*size*/) { return open(false); }
  bool start_array(size_t /*size*/) { return open(true); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }
  bool key(std::string& name) {
    if (name.size() > kLongestName)
      bad_line(line_, "a key is longer than the limit of {}", describe_bytes(kLongestName));
    open_.back().key = std::move(name);
    return true;
  }
  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& error) {
    const std::string_view what = error.what();
    if (what.find("unexpected end of input") != std::string_view::npos ||
        what.find("missing closing quote") != std::string_view::npos)
      bad_line(line_, "the JSON is cut short");
    const size_t dash = what.find(" - ");
    bad_line(line_, "bad JSON: {}",
             excerpt(what.substr(dash == std::string_view::npos ? 0 : dash + 3)));
  }

 private:
  struct Level {
    bool is_array;
    std::string key{};
    u64 items = 0;
  };

  [[nodiscard]] bool in_record() const { return record_depth_ <= open_.size(); }

  /// The dotted key of the open levels from `first` on.
  [[nodiscard]] std::string path(size_t first, bool& in_list) const {
    std::string joined;
    for (size_t at = first; at < open_.size(); ++at) {
      const Level& level = open_[at];
      const bool is_list = level.is_array && at > first && !in_list;
      in_list |= is_list;
      if (is_list) continue;
      if (!joined.empty()) joined += '.';
      joined += level.is_array ? std::to_string(level.items + 1) : level.key;
    }
    return joined;
  }

  void add(std::string value, Kind kind) {
    JsonField& field = record_.emplace_back();
    field.key = path(record_depth_, field.in_list);
    field.value = std::move(value);
    field.kind = kind;
    record_bytes_ += sizeof(JsonField) + field.key.size() + field.value.size();
    if (record_bytes_ > 16 * kLongestRow)
      bad_line(line_, "a JSON record is larger than the limit of {}",
               describe_bytes(16 * kLongestRow));
  }

  bool end_value() {
    unfinished_bytes = 0;
    if (open_.empty()) return true;
    ++open_.back().items;
    if (take_ != nullptr && open_.size() == record_depth_) {
      (*take_)(array_key_, record_);
      record_.clear();
      record_bytes_ = 0;
    }
    return true;
  }

  bool scalar(std::string value, Kind kind) {
    if (in_record()) add(std::move(value), kind);
    return end_value();
  }

  bool open(bool is_array) {
    if (open_.size() == kDeepestNesting)
      bad_line(line_, "the JSON nests deeper than the limit of {}", kDeepestNesting);
    if (is_array && !in_record()) {
      bool in_list = false;
      array_key_ = path(0, in_list);
      record_depth_ = open_.size() + 1;
    }
    open_.push_back({is_array});
    return true;
  }

  bool close() {
    const bool is_empty_list = open_.back().is_array && open_.back().items == 0;
    open_.pop_back();
    if (!in_record()) record_depth_ = kOutside;
    if (is_empty_list && open_.size() > record_depth_) add({}, Kind::empty_list);
    return end_value();
  }

  static constexpr size_t kOutside = ~size_t{0};

  JsonRecord& record_;
  const u64& line_;
  const Take* take_;
  std::vector<Level> open_;
  /// How many levels enclose a record.
  size_t record_depth_ = kOutside;
  size_t record_bytes_ = 0;
  std::string array_key_;
};

/// A source as the input iterator that the library reads.
class Characters {
 public:
  struct State {
    Lookahead& text;
    u64& line;
    size_t& unfinished_bytes;
    std::string_view window{};
  };
  // NOLINTBEGIN(readability-identifier-naming): the standard's names.
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = char;
  // NOLINTEND(readability-identifier-naming)

  explicit Characters(State* state = nullptr) : state_(state) {}

  char operator*() const { return state_->window[0]; }
  Characters& operator++() {
    state_->line += **this == '\n' ? 1 : 0;
    state_->window.remove_prefix(1);
    if (++state_->unfinished_bytes > kLongestRow)
      bad_line(state_->line, "a value is longer than the limit of {}", describe_bytes(kLongestRow));
    return *this;
  }
  /// Only ever compared with the end.
  bool operator==(const Characters& /*end*/) const {
    if (state_->window.empty()) state_->window = state_->text.take(64 * kKiB);
    return state_->window.empty();
  }

 private:
  State* state_;
};

}  // namespace

const JsonField* find_field(const JsonRecord& record, std::string_view key) {
  const auto found = std::ranges::find(record, key, &JsonField::key);
  return found == record.end() ? nullptr : &*found;
}

void parse_json_record(std::string_view text, u64 line, JsonRecord& record) {
  Flattener flattener(record, line, nullptr);
  Json::sax_parse(text.begin(), text.end(), &flattener);
}

void parse_json_arrays(Lookahead& text, u64& line, Take take) {
  JsonRecord record;
  line = 1;
  Flattener flattener(record, line, &take);
  Characters::State state{text, line, flattener.unfinished_bytes};
  Json::sax_parse(Characters(&state), Characters(), &flattener);
  // The library takes a zero byte for the end.
  if (Characters(&state) != Characters()) bad_line(line, "bad JSON: it holds a zero byte");
}

}  // namespace shardscan
