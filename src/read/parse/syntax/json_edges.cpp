#include "read/parse/syntax/json_edges.hpp"

namespace shardscan {

void add_json_edges(const RecordsSpec& spec, const JsonRecord& record, Sink& sink) {
  const ChosenColumns& columns = spec.columns;
  const Spelling& spelling = columns.spelling;
  const u32 source_key = columns.source.back(), target_key = columns.target.back();
  const auto first_with = [&](u32 column, JsonRecord::const_iterator from) {
    if (column == kNoColumn) return record.end();
    return std::ranges::find(from, record.end(), spec.keys[column], &JsonField::key);
  };
  const auto name = [&](size_t side, const JsonField& last) -> std::string_view {
    const std::vector<u32>& end = side == 0 ? columns.source : columns.target;
    const auto cell = [&](u32 column) {
      const JsonField* field = column == end.back() ? &last : find_field(record, spec.keys[column]);
      return field == nullptr || field->kind == JsonField::Kind::null
                 ? ""
                 : std::string_view(field->value);
    };
    return end.size() == 1 ? cell(end[0]) : sink.join(spelling, side, end, cell);
  };
  const auto cell_of_row = [&](u32 column) -> std::string_view {
    const JsonField* field =
        column < spec.keys.size() ? find_field(record, spec.keys[column]) : nullptr;
    if (field != nullptr && field->in_list)
      bad_line(sink.line, "{} is a list, which an expression cannot read", excerpt(field->key));
    return field == nullptr || field->kind == JsonField::Kind::null
               ? ""
               : std::string_view(field->value);
  };
  auto source = first_with(source_key, record.begin());
  auto target = first_with(target_key, record.begin());
  auto weight = first_with(columns.weight, record.begin());
  const auto is_empty_list = [&](const JsonField& field) {
    return field.kind == JsonField::Kind::empty_list &&
           spec.keys[target_key].starts_with(field.key);
  };
  if (source != record.end() && std::ranges::any_of(record, is_empty_list))
    return sink.declare(spelling, name(0, *source));
  for (bool more = true; more;) {
    if (source == record.end() || target == record.end()) {
      bad_line(sink.line, "a record lacks a value for {}",
               excerpt(spec.keys[source == record.end() ? source_key : target_key]));
    }
    if (source->kind != JsonField::Kind::null && target->kind != JsonField::Kind::null) {
      sink.cells(spelling, name(0, *source), name(1, *target),
                 sink.weigh(columns, cell_of_row, [&] {
                   return weight == record.end() ? 1 : sink.weight(weight->value);
                 }));
    } else {
      sink.missing_end(spelling, "null", name(0, *source), name(1, *target));
    }
    const bool are_paired = source->in_list && target->in_list;
    if (source->in_list) source = first_with(source_key, source + 1);
    if (weight != record.end() && weight->in_list) weight = first_with(columns.weight, weight + 1);
    const bool target_moves = target->in_list;
    if (target_moves) target = first_with(target_key, target + 1);
    more = are_paired     ? source != record.end() || target != record.end()
           : target_moves ? target != record.end()
                          : source != record.end() && source->in_list;
  }
}

}  // namespace shardscan
