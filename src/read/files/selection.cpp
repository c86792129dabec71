#include "read/files/selection.hpp"

#include <map>
#include <set>

#include "base/fail.hpp"
#include "read/files/file_names.hpp"
#include "read/files/listing.hpp"
#include "read/files/shared_columns.hpp"
#include "read/files/vertex_files.hpp"
#include "read/formats/format.hpp"

namespace shardscan {
namespace {

/// The files whose names differ only in numbers and in the values of key=value folders.
struct Family {
  std::string pattern;
  std::vector<size_t> members;
};

using Contents = Outline::Contents;

/// Fewer rows than this may be alike by chance, as the lines of a short note are.
constexpr u64 kLeastTableRows = 8;

class Selector {
 public:
  Selector(std::vector<Part>& parts, const Request& request, const Reporter& reporter)
      : parts_(parts), request_(request), reporter_(reporter) {
    std::map<std::string, size_t> places;
    for (const size_t index : without_documents()) {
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
      pass_over_vertex_tables();
      refuse_non_edges();
      refuse_files_of_vertices();
      require_one_graph();
    }
    std::vector<size_t> chosen;
    for (const Family& family : families_)
      chosen.insert(chosen.end(), family.members.begin(), family.members.end());
    if (chosen.empty()) chosen.push_back(0);
    std::ranges::sort(chosen);
    share_columns(parts_, chosen);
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
  /// Whether the part's rows could be edges of the same graph as those of `model`.
  static bool may_hold_edges(const Part& part, const Part& model) {
    const Outline &own = part.outline, &other = model.outline;
    if (own.contents != Contents::rows && own.contents != Contents::keyed_rows)
      return own.contents == Contents::edges;
    return (own.contents == Contents::rows && own.rows >= kLeastTableRows) ||
           (own.delimiter == other.delimiter && own.width == other.width &&
            own.begins_with_numbers == other.begins_with_numbers);
  }

  /// The parts, but for those that another part's format accounts for, and those that both their
  /// names and their contents show to be documents.
  [[nodiscard]] std::vector<size_t> without_documents() const {
    std::set<std::string> companions, benchmarks;
    const Part* model = nullptr;
    for (const Part& part : parts_) {
      for (const Source& source : part.layout.companions) companions.insert(source.name());
      if (part.format_name == kGraphalytics.name) benchmarks.insert(part.source.stem());
      if (!is_named_as_document(part.source) &&
          (model == nullptr || part.outline.rows > model->outline.rows))
        model = &part;
    }
    std::vector<size_t> kept;
    for (const Part& part : parts_) {
      const Source& source = part.source;
      const std::string stem = source.stem();
      // Graphalytics ships each vertex's result from its algorithms as NAME-BFS and so on.
      const bool is_benchmark_result = part.outline.is_keyed && !benchmarks.contains(stem) &&
                                       benchmarks.contains(stem.substr(0, stem.rfind('-')));
      const bool is_document =
          model != nullptr && is_named_as_document(source) && !may_hold_edges(part, *model);
      const bool is_asked_for =
          source.found == Source::Found::given || source.inner_path == request_.options.member;
      if (!companions.contains(source.name()) &&
          (is_asked_for || !(is_document || is_benchmark_result)))
        kept.push_back(&part - parts_.data());
    }
    return kept;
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

  /// What is plain from the contents needs no name. In a folder, a doubt is enough, since the
  /// user is then asked.
  [[nodiscard]] bool describes_vertices(const Family& family) const {
    const bool is_named = is_named_as_vertices(own_words(family));
    return !is_empty(family) && all_of(family, [&](const Part& part) {
      const Outline& outline = part.outline;
      if (has_no_rows(part) || (is_named && !in_archive(family))) return true;
      if (is_named) return outline.contents < Contents::rows;
      const bool is_shown =
          outline.has_header || outline.rows >= kLeastTableRows || outline.width == 1;
      return is_shown && (outline.contents == Contents::vertices ||
                          (outline.contents == Contents::keyed_rows && !in_archive(family)));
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

  /// An archive is read as it was published, so its tables of vertices are passed over. In a
  /// folder, the vertices that only such a table lists would be lost without the user's word.
  void pass_over_vertex_tables() {
    std::vector<Family> graphs, others;
    for (const Family& family : families_)
      (describes_vertices(family) ? others : graphs).push_back(family);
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
    reporter_.notice(fmt::format("{}: passed over {}, whose rows are not edges (see --member)",
                                 container(), describe_sources(sources_of(others))));
    families_ = std::move(graphs);
  }

  void refuse_non_edges() const {
    const auto is_negative = [&](const Family& family) {
      return is_named_as_non_edges(own_words(family));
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
    const bool are_parts = first_of(first).format_name == kGraphalytics.name ||
                           is_named_as_part(first.pattern.substr(
                               first.pattern.rfind('/', first.pattern.size() - 2) + 1)) ||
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

  std::vector<Part>& parts_;
  const Request& request_;
  const Reporter& reporter_;
  std::vector<Family> families_;
};

}  // namespace

std::vector<size_t> select_parts(std::vector<Part>& parts, const Request& request,
                                 const Reporter& reporter) {
  return Selector(parts, request, reporter).select();
}

}  // namespace shardscan
