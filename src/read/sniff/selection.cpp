#include "read/sniff/selection.hpp"

#include <map>
#include <set>

#include "base/fail.hpp"
#include "read/io/listing.hpp"
#include "read/parse/cells.hpp"
#include "read/sniff/file_names.hpp"
#include "read/sniff/parts.hpp"

namespace shardscan {
namespace {

using Contents = Finding::Contents;
using Findings = std::vector<Finding*>;

/// Fewer rows than this may be alike by chance, as the lines of a short note are.
constexpr u64 kLeastTableRows = 8;

bool is_graphalytics(const Finding* own) {
  return own->part.spec.as<GraphalyticsSpec>() != nullptr;
}
bool has_no_rows(const Finding* own) {
  return own->refusal.empty() && own->part.spec.as<TableSpec>() != nullptr && own->rows == 0;
}

/// The files whose names differ only in numbers and in the values of key=value folders.
struct Family {
  std::string pattern;
  Findings members;

  [[nodiscard]] const Source& source() const { return members[0]->part.source; }
  [[nodiscard]] bool in_archive() const { return source().found == Source::Found::in_archive; }
  [[nodiscard]] bool is_empty() const { return std::ranges::all_of(members, has_no_rows); }
  [[nodiscard]] bool has_whole_graph() const {
    return std::ranges::any_of(
        members, [](const Finding* own) { return own->part.format().is_whole_graph; });
  }
  /// The --member option that selects it.
  [[nodiscard]] Message member_option() const {
    if (is_graphalytics(members[0])) return option::member(source().stem() + ".e");
    std::string shared = source().inner_path;
    for (const Finding* own : members)
      shared.erase(std::ranges::mismatch(shared, own->part.source.inner_path).in1, shared.end());
    return option::member(members.size() == 1 ? shared : shared + "*");
  }
};

Findings members_of(std::span<const Family> families) {
  Findings all;
  for (const Family& family : families)
    all.insert(all.end(), family.members.begin(), family.members.end());
  std::ranges::sort(all);
  return all;
}

std::string describe_files(std::span<const Family> families) {
  std::vector<Source> sources;
  for (const Finding* own : members_of(families)) sources.push_back(own->part.source);
  return describe_sources(sources);
}

/// Whether the file's rows could be edges of the same graph as those of `model`.
bool may_hold_edges(const Finding& own, const Finding& model) {
  if (own.contents != Contents::rows && own.contents != Contents::keyed_rows)
    return own.contents == Contents::edges;
  const SampleRow& row = own.table.body()[0];
  if ((own.contents == Contents::rows && own.rows >= kLeastTableRows) ||
      (is_number(row.field(0)) && is_number(row.field(1))))
    return true;
  return model.rows > 0 && own.table.dialect.delimiter == model.table.dialect.delimiter &&
         is_number(row.field(0)) == is_number(model.table.body()[0].field(0)) &&
         (row.width() == model.table.body()[0].width() || own.table.dialect.delimiter != kBlanks);
}

std::vector<std::vector<std::string>> names_of_files(std::span<Finding* const> parts) {
  constexpr size_t kLeastFiles = 4;
  std::vector<std::string_view> paths;
  for (const Finding* own : parts) {
    const TableSpec* const table = own->part.spec.as<TableSpec>();
    if ((own->rows > 0 && !own->is_keyed) || table == nullptr || !table->columns.keys.empty())
      return {};
    paths.push_back(own->part.source.inner_path);
  }
  return paths.size() < kLeastFiles ? std::vector<std::vector<std::string>>()
                                    : names_in_paths(paths);
}

/// Such rows pass for edges if a weight or a time stands beside the neighbour. The evidence is that
/// no file repeats a value in its first column, and that those values are other files' names.
bool are_files_of_vertices(std::span<Finding* const> parts) {
  std::map<std::string, const Finding*> named;
  for (size_t at = 0; const auto& names : names_of_files(parts)) {
    for (const std::string& name : names) named.emplace(name, parts[at]);
    ++at;
  }
  const auto file_of = [&](std::string_view vertex) {
    const auto found = named.find(plain_name(vertex));
    return found == named.end() ? nullptr : found->second;
  };
  size_t rows = 0, naming_others = 0;
  bool rows_name_own_file = true;
  for (const Finding* own : parts) {
    const SampleRows first = own->table.body().first(std::min(own->rows, kLeastTableRows));
    rows += first.size();
    naming_others += count_rows(first, [&](auto& row) {
      return file_of(row.field(0)) != nullptr && file_of(row.field(0)) != own;
    });
    rows_name_own_file &= first.empty() || std::ranges::any_of(first[0].fields, [&](auto& cell) {
                            return file_of(cell) == own;
                          });
  }
  // In a directed graph, many of the neighbours have no file of their own.
  return !rows_name_own_file && 3 * naming_others > rows;
}

class Selector {
 public:
  Selector(std::span<Finding> files, const Request& request, std::vector<Omission>& left_out)
      : files_(files), request_(request), left_out_(left_out) {
    std::map<std::string, size_t> places;
    for (Finding* own : without_documents()) {
      const Source& source = own->part.source;
      const std::string pattern = is_graphalytics(own) ? source.stem() : name_pattern(source);
      const size_t place = places.try_emplace(pattern, places.size()).first->second;
      if (place == families_.size()) families_.push_back({pattern, {}});
      families_[place].members.push_back(own);
    }
  }

  Findings select() && {
    const bool is_guess =
        files_.size() > 1 && request_.options.member.empty() && !request_.wants_labels();
    if (is_guess) {
      pass_over_vertex_tables();
      refuse_non_edges();
      require_one_graph();
    }
    Findings chosen = members_of(families_);
    if (chosen.empty()) chosen.push_back(files_.data());
    std::exception_ptr refusal;
    try {
      complete_specs(chosen, request_);
    } catch (const Error&) {
      refusal = std::current_exception();  // The check below may find the likelier cause.
    }
    if (is_guess && are_files_of_vertices(chosen)) {
      fail(
          "{}: each file seems to list the neighbours of the vertex that it is named after: join "
          "them with that name as a column, as with awk '{{print FILENAME, $0}}'; or pass {} if "
          "each row is a whole edge",
          container(), option::member("*"));
    }
    if (refusal) std::rethrow_exception(refusal);
    return chosen;
  }

 private:
  /// The files, but for those that another's format accounts for, and those that both their names
  /// and their contents show to be documents.
  Findings without_documents() {
    std::set<std::string> companions, benchmarks;
    const Finding* model = nullptr;
    for (const Finding& own : files_) {
      companions.insert(own.part.spec.companions.begin(), own.part.spec.companions.end());
      if (is_graphalytics(&own)) benchmarks.insert(own.part.source.stem());
      if (!is_named_as_document(own.part.source) && (model == nullptr || own.rows > model->rows))
        model = &own;
    }
    Findings kept;
    for (Finding& own : files_) {
      const Source& source = own.part.source;
      if (companions.contains(source.name())) continue;
      // Graphalytics ships each vertex's result from its algorithms as NAME-BFS and so on.
      const std::string stem = source.stem();
      const char* const reason =
          source.found == Source::Found::given || source.inner_path == request_.options.member
              ? nullptr
          : own.is_keyed && !benchmarks.contains(stem) &&
                  benchmarks.contains(stem.substr(0, stem.rfind('-')))
              ? "a result of the benchmark"
          : model != nullptr && is_named_as_document(source) && !may_hold_edges(own, *model)
              ? "not a table of edges"
              : nullptr;
      if (reason == nullptr) kept.push_back(&own);
      if (reason != nullptr) left_out_.push_back({source.name(), reason});
    }
    return kept;
  }

  /// Only the name's own words count, since an archive's top folder is named after the graph.
  [[nodiscard]] std::string own_words(const Family& family) const {
    std::string_view shared = family.pattern;
    for (const Family& other : families_)
      shared = {shared.begin(), std::ranges::mismatch(shared, other.pattern).in1};
    return family.pattern.substr(shared.find_last_of("/._-") + 1);
  }

  /// Clear contents decide it whatever the file's name. In a folder a suspicion is enough, since
  /// that leads to a refusal, and not to files being left out.
  [[nodiscard]] bool describes_vertices(const Family& family) const {
    const bool is_named = is_named_as_vertices(own_words(family));
    if (family.is_empty()) return family.in_archive();
    return std::ranges::all_of(family.members, [&](const Finding* own) {
      if (has_no_rows(own) || (is_named && !family.in_archive())) return true;
      if (is_named) return own->contents < Contents::rows;
      const bool is_shown = !own->table.header().empty() || own->rows >= kLeastTableRows ||
                            (own->rows > 0 && own->table.body()[0].width() == 1);
      return is_shown && (own->contents == Contents::vertices ||
                          (own->contents == Contents::keyed_rows && !family.in_archive() &&
                           !is_named_as_part(own_words(family))));
    });
  }

  [[nodiscard]] std::string container() const {
    const Source& source = files_[0].part.source;
    if (source.found == Source::Found::given) return "the input";
    return source.found == Source::Found::in_archive
               ? source.path
               : source.path.substr(0, source.path.size() - source.inner_path.size());
  }

  /// An archive is read as it was published, so its tables of vertices are left out. In a folder,
  /// this fails instead, lest the vertices that only such a table lists be lost silently.
  void pass_over_vertex_tables() {
    std::vector<Family> graphs, others;
    for (const Family& family : families_)
      (describes_vertices(family) ? others : graphs).push_back(family);
    if (others.empty() || std::ranges::all_of(graphs, &Family::is_empty)) return;
    if (!others[0].in_archive()) {
      fail(
          "{}: {} may describe vertices and not hold edges: pass {} alone, or {}; or {} if all the "
          "files are edges",
          container(), describe_files(others), graphs[0].source().path, graphs[0].member_option(),
          option::member("*"));
    }
    for (const Finding* own : members_of(others))
      left_out_.push_back({own->part.source.name(),
                           own->rows == 0
                               ? "empty"
                               : message("its rows describe vertices (see {})", option::member)});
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
        "{}: {} may hold pairs that are not edges: pick the edges, as with {}; or pass {} if all "
        "the files are edges",
        container(), describe_files({&*negative, 1}), positive->member_option(),
        option::member("*"));
  }

  /// Files that the user names one by one are parts.
  void require_one_graph() const {
    if (members_of(families_).size() < 2 || families_[0].source().found == Source::Found::given)
      return;
    Family first = families_[0];
    const bool are_parts =
        families_.size() == 1 && (is_graphalytics(first.members[0]) ||
                                  is_named_as_part(first.pattern.substr(
                                      first.pattern.rfind('/', first.pattern.size() - 2) + 1)) ||
                                  first.source().file_name().find("00") != std::string::npos ||
                                  first.source().inner_path.find('=') != std::string::npos);
    if (are_parts ||
        (!first.in_archive() && std::ranges::none_of(families_, &Family::has_whole_graph)))
      return;
    if (families_.size() == 1) first.members.resize(1);
    fail("{} holds several graphs, {}: pick one, as with {}; or pass {} if they are parts of one",
         container(), describe_files(families_), first.member_option(), option::member("*"));
  }

  std::span<Finding> files_;
  const Request& request_;
  std::vector<Omission>& left_out_;
  std::vector<Family> families_;
};

}  // namespace

std::vector<Finding*> select_parts(std::span<Finding> files, const Request& request,
                                   std::vector<Omission>& left_out) {
  return Selector(files, request, left_out).select();
}

bool may_be_files_of_vertices(std::span<Finding* const> parts) {
  return !names_of_files(parts).empty();
}

}  // namespace shardscan
