#include "columnar/module/batch_file.hpp"

#include <arrow/array/builder_primitive.h>
#include <arrow/c/bridge.h>
#include <arrow/extension_type.h>
#include <arrow/util/iterator.h>
#include <arrow/util/key_value_metadata.h>
#include <algorithm>
#include <nlohmann/json.hpp>

namespace shardscan {
namespace {

bool is_scalar(const arrow::DataType& type) {
  switch (type.id()) {
    case arrow::Type::EXTENSION:
      return is_scalar(*static_cast<const arrow::ExtensionType&>(type).storage_type());
    case arrow::Type::DICTIONARY:
      return is_scalar(*static_cast<const arrow::DictionaryType&>(type).value_type());
    case arrow::Type::RUN_END_ENCODED: return is_scalar(*type.field(1)->type());
    default: return type.num_fields() == 0;
  }
}

struct RangeIndex {
  std::string name;
  std::int64_t start, stop, step;
};

std::optional<RangeIndex> named_range_index(const arrow::Schema& schema) try {
  if (schema.metadata() == nullptr) return std::nullopt;
  const auto pandas = nlohmann::json::parse(schema.metadata()->Get("pandas").ValueOr("{}"));
  const nlohmann::json& index = pandas.at("index_columns").at(0);
  RangeIndex range{index.at("name"), index.at("start"), index.at("stop"), index.at("step")};
  // An index that set_index(drop=False) made is a stored column too.
  return schema.GetAllFieldIndices(range.name).empty() ? std::optional(range) : std::nullopt;
} catch (const nlohmann::json::exception&) {
  return std::nullopt;  // It has no name, or is of another kind.
}

}  // namespace

void BatchFile::describe(const arrow::Schema& schema,
                         const std::function<std::vector<u64>()>& count_rows) {
  for (const auto& field : schema.fields())
    columns_.push_back({field->name(), is_scalar(*field->type())});
  stored_columns_ = schema.num_fields();
  const std::optional<RangeIndex> index = named_range_index(schema);
  if (!index || std::ranges::none_of(columns_, &Column::is_readable)) return;
  label_step_ = index->step;
  i128 label = index->start;
  for (const u64 rows : count_rows()) {
    first_labels_.push_back(static_cast<std::int64_t>(label));
    label += i128{label_step_} * rows;
  }
  // Each part of a partitioned frame has the whole frame's range, and so its labels are lost.
  const i128 beyond = label - index->stop;
  columns_.push_back({index->name, label_step_ > 0 ? 0 <= beyond && beyond < label_step_
                                                   : label_step_ < beyond && beyond <= 0});
}

void BatchFile::read(size_t group, const std::vector<int>& columns, size_t batch_rows,
                     ArrowArrayStream& stream) {
  if (columns.empty() || columns.back() < stored_columns_)
    return check_arrow(
        arrow::ExportRecordBatchReader(batches(group, columns, batch_rows), &stream));
  std::vector<int> stored(columns.begin(), columns.end() - 1);
  const int place = static_cast<int>(stored.size());
  // Some column must tell how many rows there are.
  if (stored.empty()) {
    stored.push_back(static_cast<int>(std::ranges::find(columns_, true, &Column::is_readable) -
                                      columns_.begin()));
  }
  const auto reader = batches(group, stored, batch_rows);
  const auto field = arrow::field(columns_.back().name, arrow::int64());
  auto next = [reader, field, place, label = i128{first_labels_.at(group)},
               step = label_step_]() mutable -> arrow::Result<std::shared_ptr<arrow::RecordBatch>> {
    ARROW_ASSIGN_OR_RAISE(auto batch, reader->Next());
    if (batch == nullptr) return batch;
    arrow::Int64Builder builder;
    for (std::int64_t row = 0; row < batch->num_rows(); ++row, label += step)
      ARROW_RETURN_NOT_OK(builder.Append(static_cast<std::int64_t>(label)));
    ARROW_ASSIGN_OR_RAISE(const auto labels, builder.Finish());
    return batch->AddColumn(place, field, labels);
  };
  check_arrow(
      arrow::ExportRecordBatchReader(check_arrow(arrow::RecordBatchReader::MakeFromIterator(
                                         arrow::MakeFunctionIterator(std::move(next)),
                                         check_arrow(reader->schema()->AddField(place, field)))),
                                     &stream));
}

}  // namespace shardscan
