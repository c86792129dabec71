#include "read/files/selection.hpp"

#include <map>

#include "base/fail.hpp"
#include "read/files/listing.hpp"
#include "read/files/vertex_files.hpp"
#include "read/format.hpp"
#include "read/table/column_words.hpp"

namespace shardscan {
namespace {

/// The files whose names differ only in numbers and in the values of key=value folders.
struct Family {
  std::string pattern;
  std::vector<size_t> members;
};

bool mentions(const std::string& pattern, std::string_view words) {
  const std::vector<std::string_view> stems = split(words, " ");
  return std::ranges::any_of(split(pattern, "/._- 9"), [&](std::string_view token) {
    return std::ranges::any_of(stems,
                               [&](std::string_view stem) { return token.starts_with(stem); });
  });
}

class Selector {
 public:
  Selector(std::vector<Part>& parts, const Request& request, const Reporter& reporter)
      : parts_(parts), request_(request), reporter_(reporter) {
    std::map<std::string, size_t> places;
    for (size_t index = 0; index < parts.size(); ++index) {
      const std::string pattern = parts[index].format_name == kGraphalytics.name
                                      ? parts[index].source.stem()
                                      : name_pattern(parts[index].source);
      const size_t place = places.try_emplace(pattern, places.size()).first->second;
      if (place == families_.size()) families_.push_back({pattern, {}});
      families_[place].members.push_back(index);
    }
  }

  std::vector<size_t> select() && {
    if (parts_.size() > 1 && request_.options.member.empty() && !request_.labels) {
      std::erase_if(families_, [&](const Family& family) {
        return families_.size() > 1 && is_empty(family) && in_archive(family);
      });
      drop_vertex_tables();
      refuse_non_edges();
      refuse_files_of_vertices();
      require_one_graph();
    }
    std::vector<size_t> chosen;
    for (const Family& family : families_)
      chosen.insert(chosen.end(), family.members.begin(), family.members.end());
    if (chosen.empty()) chosen.push_back(0);
    std::ranges::sort(chosen);
    share_columns(chosen);
    for (const size_t index : chosen) {
      if (!parts_[index].refusal.empty()) throw Error(parts_[index].refusal);
    }
    return chosen;
  }

 private:
  [[nodiscard]] const Part& first_of(const Family& family) const {
    return parts_[family.members[0]];
  }
  template <class Holds>
  [[nodiscard]] bool all_of(const Family& family, const Holds& holds) const {
    return std::ranges::all_of(family.members, [&](size_t index) { return holds(parts_[index]); });
  }
  [[nodiscard]] bool in_archive(const Family& family) const {
    return first_of(family).source.found == Source::Found::in_archive;
  }
  static bool has_no_rows(const Part& part) {
    return part.refusal.empty() && part.format_name == kEdgeList.name && part.outline.rows == 0;
  }
  [[nodiscard]] bool is_empty(const Family& family) const { return all_of(family, has_no_rows); }
  [[nodiscard]] bool is_readable(const Family& family) const {
    return !all_of(family,
                   [](const Part& part) { return !part.refusal.empty() || has_no_rows(part); });
  }

  /// Only the name's own words count, since an archive's top folder is named after the graph.
  [[nodiscard]] std::string own_words(const Family& family) const {
    size_t shared = 0;
    for (size_t at = 0; at < family.pattern.size(); ++at) {
      const auto differs = [&](const Family& other) {
        return other.pattern.c_str()[std::min(at, other.pattern.size())] != family.pattern[at];
      };
      if (std::ranges::any_of(families_, differs)) break;
      if (std::string_view("/._-").find(family.pattern[at]) != std::string_view::npos)
        shared = at + 1;
    }
    return family.pattern.substr(shared);
  }

  [[nodiscard]] bool is_named_as_vertices(const Family& family) const {
    const std::string words = own_words(family);
    const bool names_edges = mentions(words, "edge link relation");
    return mentions(words, "feat attr coord mapping num") ||
           (!names_edges &&
            mentions(words, "node vertex vertices label class communit cmty truth name target"));
  }

  [[nodiscard]] bool lists_vertices(const Family& family) const {
    constexpr u64 kLeastRows = 8;
    return !is_empty(family) && all_of(family, [&](const Part& part) {
      const Outline& outline = part.outline;
      const bool is_table = !part.refusal.empty() || part.format_name == kEdgeList.name;
      return has_no_rows(part) ||
             (is_table && outline.is_keyed && outline.rows > 0 &&
              (outline.has_header || outline.rows >= kLeastRows || outline.width == 1));
    });
  }

  [[nodiscard]] std::vector<Source> sources_of(const std::vector<Family>& families) const {
    std::vector<Source> sources;
    for (const Family& family : families) {
      for (const size_t index : family.members) sources.push_back(parts_[index].source);
    }
    return sources;
  }

  /// What --member takes to pick the family.
  [[nodiscard]] std::string member_flag(const Family& family) const {
    const Source& source = first_of(family).source;
    if (family.members.size() == 1 || first_of(family).format_name == kGraphalytics.name) {
      const bool lists_vertices = source.extension() == "v";
      return "--member " + (lists_vertices ? source.stem() + ".e" : source.inner_path);
    }
    std::string shared = source.inner_path;
    for (const size_t index : family.members) {
      const std::string& path = parts_[index].source.inner_path;
      shared.erase(std::ranges::mismatch(shared, path).in1, shared.end());
    }
    return "--member '" + shared + "*'";
  }

  [[nodiscard]] std::string container() const {
    const Source& source = parts_[0].source;
    if (source.found == Source::Found::given) return "the input";
    return source.found == Source::Found::in_archive
               ? source.path
               : source.path.substr(0, source.path.size() - source.inner_path.size());
  }

  /// An archive is read as it was published, so what is no graph is passed over. In a folder, the
  /// vertices that only such a table lists would be lost without the user's word.
  void drop_vertex_tables() {
    std::vector<Family> graphs, others;
    for (const Family& family : families_) {
      const bool is_other = is_named_as_vertices(family) || lists_vertices(family) ||
                            (in_archive(family) && !is_readable(family));
      (is_other ? others : graphs).push_back(family);
    }
    if (others.empty() ||
        std::ranges::all_of(graphs, [&](const Family& family) { return is_empty(family); }))
      return;
    if (!in_archive(others[0])) {
      fail(
          "{}: {} may describe vertices and not hold edges: pass {} alone, or {}; or "
          "--member '*' if all the files are edges",
          container(), describe_sources(sources_of(others)), first_of(graphs[0]).source.path,
          member_flag(graphs[0]));
    }
    reporter_.notice(fmt::format("{}: passed over {}, which hold no edges (see --member)",
                                 container(), describe_sources(sources_of(others))));
    families_ = std::move(graphs);
  }

  /// Data for predicting links keeps pairs that are no edges beside those that are.
  void refuse_non_edges() const {
    const auto is_negative = [&](const Family& family) {
      const std::string words = own_words(family);
      return mentions(words, "nonedge nonlink noedge") ||
             std::ranges::any_of(split(words, "/._- 9="), [](std::string_view token) {
               return is_among(token, "neg negs negative negatives false fake non");
             });
    };
    const auto negative = std::ranges::find_if(families_, is_negative);
    const auto positive = std::ranges::find_if_not(families_, is_negative);
    if (negative == families_.end() || positive == families_.end()) return;
    fail(
        "{}: {} may hold pairs that are not edges: pick the edges, as with {}; or pass --member "
        "'*' if all the files are edges",
        container(), describe_sources(sources_of({*negative})), member_flag(*positive));
  }

  void refuse_files_of_vertices() const {
    std::vector<const Part*> parts;
    for (const Family& family : families_) {
      for (const size_t index : family.members) parts.push_back(&parts_[index]);
    }
    if (!are_files_of_vertices(parts)) return;
    fail(
        "{}: each file seems to list the neighbours of the vertex that it is named after: "
        "join them with that name as a column, as with awk '{{print FILENAME, $0}}'; or pass "
        "--member '*' if each row is a whole edge",
        container());
  }

  /// Files that the user names one by one are parts.
  void require_one_graph() const {
    const std::vector<Source> sources = sources_of(families_);
    if (sources.size() < 2 || sources[0].found == Source::Found::given) return;
    const auto is_whole_graph = [&](const Family& family) {
      return !all_of(family, [](const Part& part) {
        return !part.refusal.empty() || !part.format().is_whole_graph;
      });
    };
    const Family& first = families_[0];
    const std::string name = first_of(first).source.file_name();
    const bool are_parts =
        first_of(first).format_name == kGraphalytics.name ||
        mentions(first.pattern.substr(first.pattern.rfind('/', first.pattern.size() - 2) + 1),
                 "part shard chunk edge link") ||
        name.find("00") != std::string::npos ||
        first_of(first).source.inner_path.find('=') != std::string::npos;
    const bool is_one = families_.size() == 1
                            ? are_parts || (!in_archive(first) && !is_whole_graph(first))
                            : !in_archive(first) && std::ranges::none_of(families_, is_whole_graph);
    if (is_one) return;
    const Family one{first.pattern,
                     families_.size() == 1 ? std::vector{first.members[0]} : first.members};
    fail(
        "{} holds several graphs, {}: pick one, as with {}; or pass --member '*' if they are parts "
        "of one",
        container(), describe_sources(sources), member_flag(one));
  }

  /// A few rows say little, and `split` leaves the header in the first part.
  void share_columns(const std::vector<size_t>& chosen) {
    const auto evidence = [&](size_t index) {
      const Part& part = parts_[index];
      const bool is_first_header =
          index == chosen[0] && part.outline.has_header && part.refusal.empty();
      return std::pair(is_first_header, part.outline.rows);
    };
    const Part lead = parts_[*std::ranges::max_element(chosen, {}, evidence)];
    if (!lead.refusal.empty() || !is_among(lead.format_name, "edgelist adjlist sif")) return;
    const Dialect& dialect = lead.layout.dialect;
    const bool is_list = lead.format_name != kEdgeList.name;
    for (const size_t index : chosen) {
      Part& part = parts_[index];
      const Outline& outline = part.outline;
      const bool is_alike =
          outline.delimiter == lead.outline.delimiter &&
          (outline.width == lead.outline.width ||
           (lead.outline.has_header && outline.width > std::max(dialect.source, dialect.target)));
      const bool may_change = !part.refusal.empty() || part.format_name == kEdgeList.name;
      if (!may_change || outline.rows == 0 || !dialect.fixed_source.empty() ||
          !(is_list || is_alike) || (outline.has_header && part.layout.held == Held::nothing) ||
          part.source.name() == lead.source.name())
        continue;
      const bool agrees = part.refusal.empty() && !is_list && !lead.outline.has_header &&
                          part.layout.dialect.source == dialect.source &&
                          part.layout.dialect.target == dialect.target;
      if (agrees || part.layout.held == Held::likely_header ||
          part.layout.held == Held::above_numbers)
        continue;
      part.refusal.clear();
      part.format_name = lead.format_name;
      part.layout = lead.layout;
      part.layout.body_offset = part.layout.lines_before = 0;
      part.layout.held = Held::nothing;
    }
  }

  std::vector<Part>& parts_;
  const Request& request_;
  const Reporter& reporter_;
  std::vector<Family> families_;
};

}  // namespace

std::string name_pattern(const Source& source) {
  std::string pattern;
  for (std::string_view step : split(without_compression(source.inner_path), "/")) {
    step = step.substr(0, step.find('='));
    // Spark puts a job's hexadecimal id after the part's number, and split counts in letters.
    if (step.starts_with("part-") || step.starts_with("part_") || step.starts_with("part."))
      step = "part";
    if (step.size() == 3 && step.starts_with('x')) step = "part";
    for (const char c : step) {
      if (!is_digit(c) || !pattern.ends_with('9')) pattern += is_digit(c) ? '9' : c;
    }
    pattern += '/';
  }
  return to_lower(pattern);
}

std::vector<size_t> select_parts(std::vector<Part>& parts, const Request& request,
                                 const Reporter& reporter) {
  return Selector(parts, request, reporter).select();
}

}  // namespace shardscan
