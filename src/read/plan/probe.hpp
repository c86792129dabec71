#pragma once

#include <optional>
#include <span>

#include "read/plan/layout.hpp"
#include "read/plan/request.hpp"
#include "read/table/header.hpp"

namespace shardscan {

/// The evidence about one file, from which its format and its layout are decided.
class Probe {
 public:
  /// `siblings` are all the sources of the input, and `head` is the start of this one's content.
  Probe(const Part& part, Head head, std::span<const Source> siblings, const Request& request,
        Opener& opener)
      : part_(part), head_(head), siblings_(siblings), request_(request), opener_(opener) {}

  [[nodiscard]] const Part& part() const { return part_; }
  [[nodiscard]] const Source& source() const { return part_.source; }
  [[nodiscard]] bool is_plain() const { return part_.is_plain(); }
  [[nodiscard]] const Head& head() const { return head_; }
  [[nodiscard]] const Request& request() const { return request_; }
  [[nodiscard]] const ReadOptions& options() const { return request_.options; }
  [[nodiscard]] bool is_named(std::initializer_list<std::string_view> extensions) const;

  /// Runs of whole lines from later in the file, if it can be read by range.
  std::span<const std::string> windows();
  /// The text as rows of fields, from the head and the windows, and what stands above the rows.
  const Sample& sample();
  const Heading& heading();
  /// The sample's rows below the heading.
  std::span<const SampleRow> body() { return std::span(sample().rows).subspan(heading().rows); }
  [[nodiscard]] bool is_sampled() const { return sample_.has_value(); }

  /// The file in the same folder or archive that has this Source::inner_path, compressed or not.
  [[nodiscard]] std::optional<Source> companion(const std::string& inner_path) const;
  /// Its content, with any compression that its name promises undone.
  [[nodiscard]] std::unique_ptr<Lookahead> open(const Source& companion) const {
    return open_binary(opener_, companion);
  }

  /// For a table that is not text: takes some of its rows as CSV under a header, and returns the
  /// evidence about those, so that its columns are chosen as any table's are.
  Probe& render(std::string csv);
  /// Null before that.
  [[nodiscard]] Probe* rendered() const;

  /// For Part::row_groups.
  std::vector<u64> row_groups;

 private:
  struct Rendered;

  const Part& part_;
  Head head_;
  std::span<const Source> siblings_;
  const Request& request_;
  Opener& opener_;
  std::optional<std::vector<std::string>> windows_;
  std::optional<Sample> sample_;
  std::optional<Heading> heading_;
  std::shared_ptr<Rendered> rendered_;
};

}  // namespace shardscan
