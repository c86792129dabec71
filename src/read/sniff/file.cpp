#include "read/sniff/file.hpp"

#include "read/io/archive.hpp"
#include "read/parse/syntax/xml.hpp"
#include "read/sniff/columns.hpp"
#include "read/sniff/formats.hpp"
#include "read/sniff/headings.hpp"
#include "read/sniff/signatures.hpp"

namespace shardscan {
namespace {

// In the order in which they are asked whether they recognise a file. Marked formats are told from
// the raw text or the file's name, and shaped ones from the sample once it is split into a table.
constexpr std::array kBinaryFormats{&kU32, &kU64, &kParquet, &kArrow, &kNpz, &kNpy, &kWebGraph};
constexpr std::array kMarkedFormats{&kGexf,         &kGraphml,      &kJsonLines,      &kNodeLink,
                                    &kMatrixMarket, &kPajek,        &kAdjacencyGraph, &kGml,
                                    &kDimacs,       &kGraphalytics, &kMetis,          &kLgl};
constexpr std::array kShapedFormats{&kMatrix, &kSif, &kAdjacencyList, &kNeighbours, &kGroupLists};

/// The format that the request names, or null.
const Format* requested_format(const Request& request) {
  const bool is_table = request.rows != RowsAre::edges && request.label_attribute.empty();
  return format_named(is_table ? "edgelist" : request.options.format);
}

const Sniffer* find_sniffer(std::span<const Sniffer* const> sniffers, const SampledFile& file,
                            const Format* requested) {
  for (const Sniffer* sniffer : sniffers) {
    const Format& format = *format_named(sniffer->format_name);
    // Columns that the user names settle it for the formats that are told by their shape.
    const bool is_ruled_out = !file.options.columns.empty() && !format.has_columns &&
                              !format.has_attributes && sniffer != &kMatrixMarket &&
                              !format.is_binary;
    if (requested != nullptr
            ? requested == &format
            : sniffer->recognises != nullptr && !is_ruled_out && sniffer->recognises(file))
      return sniffer;
  }
  return nullptr;
}

void check_options(const Format& format, const Request& request) {
  const ReadOptions& options = request.options;
  if (!options.columns.empty() && !format.has_columns)
    bad_line(0, "{} is for edge lists, and this is {}", option::columns, format.name);
  if ((request.has_where() || request.has_weight_expression()) && !format.has_columns)
    bad_line(0, "{} is for tables, and this is {}",
             request.has_where() ? option::where : option::weight, format.name);
  if (!format.has_attributes && (!options.name_from.empty() || !request.label_attribute.empty())) {
    bad_line(0, "{} is for GML, GraphML, GEXF, Pajek and node-link JSON, and this is {}",
             options.name_from.empty() ? option::truth_from : option::name_from, format.name);
  }
}

Spec spec_of(const Sniffer& sniffer, const SampledFile& file, const Request& request) {
  check_options(*format_named(sniffer.format_name), request);
  Spec spec = sniffer.spec_of(file);
  spec.format_name = sniffer.format_name;
  // A header's claim counts only as far as the file could bear it out.
  spec.likely_edges =
      file.has_random_access ? std::min(spec.likely_edges, file.source.bytes / 4) : 0;
  return spec;
}

/// The sniffers of XML and JSON accept any document, so their match does not prove a graph.
bool has_marks_of_graph(const Sniffer& sniffer, std::string_view head) {
  const auto has_any = [&](std::string_view marks) {
    return std::ranges::any_of(split(marks, " "),
                               [&](auto mark) { return head.find(mark) != head.npos; });
  };
  if (is_among(sniffer.format_name, "graphml gexf")) return has_any("<graphml <gexf");
  if (is_among(sniffer.format_name, "jsonl node-link")) return has_any(R"("target" "dst" "to" [[)");
  return !is_among(sniffer.format_name, "lgl sif graphalytics");
}

void refuse_unless_text(const Sample& sample) {
  const std::string_view start = sample.head.substr(0, 4 * kKiB);
  const auto controls = std::ranges::count_if(
      start, [](u8 c) { return (c > 1 && c < '\t') || (c > '\r' && c < ' '); });
  if (start.find('\0') == std::string_view::npos &&
      16 * static_cast<size_t>(controls) <= start.size() + 16)
    return;
  bad_line(0,
           "this is not a text file, nor a format that is known; if it is raw pairs of "
           "little-endian numbers, pass {} or {}",
           option::format("u32"), option::format("u64"));
}

Finding::Contents contents_of_table(const SampledTable& table, const SampleColumn& first) {
  using Contents = Finding::Contents;
  const auto [narrowest, widest] = width_range(table.body());
  const SampleColumn second = profile_column(table.body(), 1);
  if (widest == 1) return first.is_distinct() ? Contents::vertices : Contents::other;
  if (narrowest < 2 || (first.kind == SampleColumn::Kind::text && widest > narrowest + 1))
    return Contents::other;
  if (!first.is_distinct()) return Contents::rows;
  const bool is_described = widest > 4 || find_vertex_column(table.header());
  const bool has_other_values = first.kind != second.kind ||
                                (is_described && 4 * count_common(first, second) < second.filled);
  return has_other_values ? Contents::vertices : Contents::keyed_rows;
}

}  // namespace

std::optional<Spec> sniff_binary(const Sample& sample, const Request& request) {
  const SampledFile file{sample, request.options};
  const Format* const requested = requested_format(request);
  if (requested != nullptr && requested->is_binary)
    return spec_of(*find_sniffer(kBinaryFormats, file, requested), file, request);
  refuse_foreign_bytes(sample);
  if (sample.head.starts_with("\x89HDF"))
    bad_line(0, "a stored graph must be the first input, uncompressed, and a regular file");
  if (begins_archive(sample.head) &&
      sample.head.substr(0, 4 * kKiB).find('\0') != std::string_view::npos) {
    bad_line(0,
             "an archive must be a regular file, and not lie within another or in a folder: pass "
             "it by itself");
  }
  // Some requests say what the rows mean, and leave open how they are stored.
  const bool takes_array = is_among(request.options.format, "groups neighbours");
  const bool takes_columns = request.options.format == "groups" ||
                             request.rows == RowsAre::labels || request.rows == RowsAre::vertices;
  const Sniffer* const found = find_sniffer(kBinaryFormats, file, nullptr);
  if (found != nullptr && (requested == nullptr || (found == &kNpy && takes_array) ||
                           (is_among(found->format_name, "parquet arrow") && takes_columns)))
    return spec_of(*found, file, request);
  return std::nullopt;
}

void sniff_text(const Sample& sample, const Request& request, Finding& finding) {
  refuse_unless_text(sample);
  SampledFile file{sample, request.options};
  const Format* const requested = requested_format(request);
  const Sniffer* sniffer = find_sniffer(kMarkedFormats, file, requested);
  const bool has_own_mark =
      sniffer != nullptr &&
      (sniffer == &kGraphml ? xml_root(sample.head) == "graphml"
                            : !is_among(sniffer->format_name, "jsonl node-link metis lgl"));
  if (!has_own_mark && (requested == nullptr || request.wants_one_column()) &&
      request.options.columns.empty())
    refuse_foreign_text(sample);
  if (sniffer == nullptr) {
    if (!sample.is_whole_file && whole_lines(sample.head) == 0 &&
        (requested == nullptr || requested->has_columns)) {
      bad_line(1,
               "the line is longer than the limit of {}; if it is a row of a 2 x m edge index, "
               "convert that to .npy",
               describe_bytes(kLongestRow));
    }
    file.table = sniff_table(sample, request);
    outline_table(file.table, finding);
    sniffer = find_sniffer(kShapedFormats, file, requested);
  }
  Spec& spec = finding.part.spec;
  if (sniffer != nullptr) {
    spec = spec_of(*sniffer, file, request);
    if (has_marks_of_graph(*sniffer, sample.head)) finding.contents = Finding::Contents::edges;
    return;
  }
  if (requested == format_named("blast")) spec.format_name = "blast";
  check_options(spec.format(), request);
  // Ids tend to grow longer through a file, so rows are taken to be twice as long as in the head.
  if (const u64 rows = count_line_ends(sample.head); sample.has_random_access && rows > 0)
    spec.likely_edges = sample.source.bytes / (2 * sample.head.size() / rows + 1);
}

void outline_table(SampledTable table, Finding& finding) {
  const bool has_named_pair = !find_named_pairs(table.header()).empty();
  finding.rows = table.body().size();
  const SampleColumn first = profile_column(table.body(), 0);
  finding.is_keyed = !has_named_pair && first.is_distinct();
  if (finding.rows > 0)
    finding.contents = has_named_pair ? Finding::Contents::edges : contents_of_table(table, first);
  finding.table = std::move(table);
}

}  // namespace shardscan
