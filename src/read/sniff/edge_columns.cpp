#include "read/sniff/edge_columns.hpp"

#include <fmt/ranges.h>

#include "read/expression.hpp"
#include "read/parse/cells.hpp"
#include "read/sniff/blast.hpp"
#include "read/sniff/delimiter.hpp"
#include "read/sniff/ends.hpp"
#include "read/sniff/header.hpp"
#include "read/sniff/headings.hpp"
#include "read/sniff/other_tables.hpp"
#include "read/sniff/shapes.hpp"

namespace shardscan {
namespace {

/// The column that the user names or numbers, or several with a + between them.
std::vector<u32> requested_columns(const Columns& columns, std::string_view wanted,
                                   const Option& named) {
  const bool is_heading = std::ranges::count(columns.header, wanted) > 0;
  std::vector<u32> found;
  for (const std::string_view name : split(wanted, is_heading ? "" : "+")) {
    const auto number = parse_unsigned(name);
    const auto column =
        number ? *number - 1 : column_called(columns.header, name).value_or(kNoColumn);
    if (column >= kLongestRow) {
      bad_line(
          0, "{} names {}, but {}", named, excerpt(name),
          columns.table.header().empty() ? "no header has it" : "the header has no such column");
    }
    found.push_back(column);
  }
  return found;
}

std::pair<u32, u32> sniff_ends(const Columns& columns, const Request& request) {
  if (request.wants_one_column()) {
    const u32 column = choose_vertex_column(columns, request);
    return {column, column};
  }
  if (request.lists_groups()) return choose_group_columns(columns);
  if (request.wants_ids) return choose_id_columns(columns);
  if (request.wants_labels())
    return columns.table.is_result || columns.rows.empty() ? std::pair(0U, 1U)
                                                           : choose_label_columns(columns);
  if (columns.table.is_result) {
    bad_line(0,
             "this is a result of shardscan's, not a graph: pass the graph, and give this file to "
             "evaluate with {}",
             option::result);
  }
  if (request.options.format == "blast" || looks_like_hits(columns)) return {0, 1};
  const Ends ends = choose_ends(columns);
  const Message shape = find_other_layout(columns, ends.pair);
  if (shape.empty() && ends.refusal.empty()) return {ends.pair.source, ends.pair.target};
  bad_line(0, "{}; {}", shape.empty() ? ends.refusal : shape, describe_first_rows(columns.table));
}

/// Whether rows of text end in a Python dictionary, as networkx writes them.
bool ends_in_braces(const Columns& columns, const Request& request) {
  return !columns.rows.empty() && columns.rows[0].line > 0 && columns.rows[0].text.ends_with('}') &&
         !find_weight_column(columns.header) && request.options.columns.size() < 3 &&
         request.rows == RowsAre::edges && !request.lists_groups();
}

/// With no header, the first column after the ends that holds anything; or the one between them.
u32 guess_weight(const Columns& columns, u32 source, u32 target) {
  if (!columns.table.header().empty())
    return find_weight_column(columns.header).value_or(kNoColumn);
  const u32 last = source < columns.width ? std::max(source, target) : target;
  for (u32 column = (last < columns.width ? last : source) + 1; column < columns.width; ++column) {
    if (std::ranges::any_of(columns.rows, [&](auto& row) { return !row.field(column).empty(); }))
      return column;
  }
  const SampleColumn& between = columns[source + 1];
  const bool is_weight = between.kind == SampleColumn::Kind::fraction ||
                         (between.kind == SampleColumn::Kind::whole && !between.may_be_time);
  return target == source + 2 && is_weight ? source + 1 : kNoColumn;
}

u32 choose_weight(const Columns& columns, u32 source, u32 target, const Request& request,
                  Spec& spec) {
  const ReadOptions& options = request.options;
  if (request.rows != RowsAre::edges || request.lists_groups() || request.has_weight_expression() ||
      ends_in_braces(columns, request))
    return kNoColumn;
  if (options.columns.size() == 3) {
    const std::vector<u32> named = requested_columns(columns, options.columns[2], option::columns);
    if (named.size() > 1)
      bad_line(0, "{} names several columns for the weight: to add them up, pass {}",
               option::columns, option::weight);
    return named[0];
  }
  if (options.format == "blast")
    return column_called(columns.header, "bitscore").value_or(kBlastWidth - 1);
  const u32 weight = guess_weight(columns, source, target);
  if (weight == 2 && looks_like_hits(columns)) {
    spec.notices.push_back(
        message("this looks like a table of hits, and its weight, column 3, is the percent "
                "identity: pass {} for the bit score, and for the columns' names",
                option::format("blast")));
  }
  return weight == source || weight == target ? kNoColumn : weight;
}

std::vector<u32> inputs_of(const Columns& columns, const Option& named, const std::string& text) {
  return Expression(named, text).columns([&](const std::string& name) {
    return column_called(columns.header, name);
  });
}

/// What the user has not said about missing values and the spelling of numbers.
Spelling sniff_spelling(const Columns& columns, u32 source, u32 target, const ReadOptions& options,
                        std::vector<Message>& notices) {
  size_t names = 0, plain = 0, respelled = 0, numbers = 0, addresses = 0, codes = 0, minus_ones = 0;
  for (const SampleRow& row : columns.rows) {
    for (const std::string_view name : {row.field(source), row.field(target)}) {
      if (name.empty() || is_missing_marker(name) || row.fields == columns.table.preamble.words)
        continue;
      ++names;
      plain += parse_plain_decimal(name) ? 1 : 0;
      respelled += parse_respelled(name) ? 1 : 0;
      const bool is_numeric = is_number(name);
      numbers += is_numeric ? 1 : 0;
      minus_ones += name == "-1" ? 1 : 0;
      addresses += !is_numeric && shape_of(name) == "9.9.9.9" ? 1 : 0;
      codes += name.size() == 2 && shape_of(name) == "A" ? 1 : 0;
    }
  }
  if (minus_ones > 0 && plain + minus_ones == names) {
    notices.emplace_back(
        "-1 is the only negative name, and is read as a vertex: if it stands for a missing end, "
        "remove its rows");
  }
  if (numbers == names && kinship(columns[source], columns[target]) > Kinship::none &&
      name_two_kinds(columns.heading(source).value_or(""), columns.heading(target).value_or(""))) {
    notices.push_back(fmt::format(
        "the ids in columns {} and {} overlap, and one id is one vertex: if they number different "
        "things, put a prefix before one column's",
        columns.describe(source), columns.describe(target)));
  }
  // Among numbers or IP addresses, NA is a missing value.
  const Missing missing = options.missing == "skip"      ? Missing::skip
                          : options.missing == "name"    ? Missing::name
                          : numbers + addresses == names ? Missing::skip
                          : codes == names               ? Missing::skip_but_na
                                                         : Missing::refuse;
  return {missing,
          options.names == "numbers" ||
              (options.names == "auto" && plain > 0 && respelled > 0 && plain + respelled == names),
          !columns.table.header().empty() && columns.table.header().back() == kApostropheHeading};
}

/// The width of nearly all rows. A few that are wider may be two rows on one line.
u32 usual_width(SampleRows rows) {
  std::vector<size_t> widths;
  for (const SampleRow& row : rows) widths.push_back(row.width());
  std::ranges::sort(widths, std::greater<>());
  return has_rows_run_together(rows) ? widths.back() : widths[widths.size() / 10];
}

}  // namespace

ChosenColumns choose_columns(const Columns& columns, const Request& request, Spec& spec) {
  const std::vector<std::string>& requested = request.options.columns;
  ChosenColumns chosen;
  if (requested.empty()) {
    std::tie(chosen.source[0], chosen.target[0]) = sniff_ends(columns, request);
  } else {
    chosen.source = requested_columns(columns, requested[0], request.columns_option);
    chosen.target = requested_columns(columns, requested[1], request.columns_option);
  }
  const u32 source = chosen.source.back(), target = chosen.target.back();
  chosen.weight = choose_weight(columns, source, target, request, spec);
  if (request.has_where())
    chosen.where_inputs = inputs_of(columns, option::where, request.options.where);
  if (request.has_weight_expression())
    chosen.weight_inputs = inputs_of(columns, option::weight, request.options.weight);
  chosen.spelling = sniff_spelling(columns, source, target, request.options, spec.notices);

  const auto describe = [&](const std::vector<u32>& end) {
    std::vector<std::string> words(end.size());
    std::ranges::transform(end, words.begin(),
                           [&](u32 column) { return columns.describe(column); });
    return fmt::format("{}", fmt::join(words, " + "));
  };
  spec.description +=
      request.wants_one_column() ? "column " + describe(chosen.source)
      : request.lists_groups()
          ? fmt::format("groups in column {} and members in column {}", describe(chosen.source),
                        describe(chosen.target))
          : fmt::format("columns {} and {}", describe(chosen.source), describe(chosen.target));
  spec.weighted = chosen.weight != kNoColumn;
  if (spec.weighted) spec.description += ", weights in " + columns.describe(chosen.weight);
  if (request.has_weight_expression()) spec.description += ", weights by the expression";
  spec.weighted |= request.has_weight_expression();
  spec.has_zeros =
      count_rows(columns.rows, [&](auto& row) { return is_zero(row.field(chosen.weight)); }) > 0;

  const auto mark_key = [&](u32& column) {
    if (column < columns.width || column >= columns.header.size()) return;
    column += kFirstKey - columns.width;
    chosen.keys.resize(columns.header.size() - columns.width);
  };
  for (auto* some : {&chosen.source, &chosen.target, &chosen.where_inputs, &chosen.weight_inputs})
    std::ranges::for_each(*some, mark_key);
  mark_key(chosen.weight);
  return chosen;
}

Spec sniff_edge_list(const Columns& columns, const Request& request) {
  const SampledTable& table = columns.table;
  const ReadOptions& options = request.options;
  Spec spec;
  TableSpec body{table.dialect, choose_columns(columns, request, spec), table.preamble.words};
  body.ends_in_braces = ends_in_braces(columns, request);
  if (options.format == "blast") body.least_width = kBlastWidth;
  if (body.ends_in_braces && !request.has_weight_expression()) {
    spec.weighted = count_rows(columns.rows, [](auto& row) {
                      return weight_in_braces(row.text).has_value();
                    }) > 0;
  }
  if (options.columns.empty() && !columns.rows.empty()) {
    const bool are_numbers = columns[body.columns.target[0]].kind != SampleColumn::Kind::text &&
                             columns[body.columns.source[0]].kind != SampleColumn::Kind::text;
    // An empty cell keeps its place.
    const auto cells_in = [&](const SampleRow& row) {
      return table.dialect.delimiter == kBlanks || body.ends_in_braces ? row.width()
                                                                       : row.fields.size();
    };
    const size_t narrowest = cells_in(*std::ranges::min_element(columns.rows, {}, cells_in));
    const size_t headed = table.header().empty() ? 0 : columns.header.size() - columns.keys;
    body.ends_in_free_text = headed == 0 && table.dialect.delimiter != kBlanks && narrowest > 2;
    const size_t width = are_numbers || body.ends_in_free_text
                             ? std::max<size_t>({usual_width(columns.rows), headed,
                                                 body.ends_in_free_text ? narrowest : 0})
                         : headed > 0 ? headed
                                      : narrowest;
    body.width = std::max<size_t>(width, 2);
    if (request.wants_labels() && headed == 0)
      body.width = std::max<size_t>(width_range(columns.rows).first, 2);
  }
  if (names_end_in_blanks(columns.rows, body.dialect, body.columns.source[0],
                          body.columns.target[0]))
    body.dialect.trim = Trim::leading;
  // Files that were joined leave their headers among the rows.
  for (const SampleRow& row : options.header == "auto" ? columns.rows : SampleRows()) {
    if (row.fields == body.header || request.rows != RowsAre::edges ||
        !is_further_header(row, body.columns.source[0], columns.rows))
      continue;
    if (!body.header.empty())
      bad_line(row.line, "{} is a second header: remove it, or pass {} if it is an edge",
               excerpt(row.text), option::header("yes"));
    body.header = row.fields;
  }
  spec.body = std::move(body);
  return spec;
}

}  // namespace shardscan
