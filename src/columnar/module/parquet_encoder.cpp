#include <arrow/builder.h>
#include <arrow/io/memory.h>
#include <arrow/table.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/writer.h>
#include <parquet/file_writer.h>
#include <parquet/statistics.h>
#include <charconv>
#include <nlohmann/json.hpp>
#include "base/escaping.hpp"
#include "base/text.hpp"
#include "columnar/module/module.hpp"

namespace shardscan {
namespace {

using Type = TableColumn::Type;

std::shared_ptr<arrow::DataType> arrow_type(Type type) {
  switch (type) {
    case Type::integer: return arrow::int64();
    case Type::unsigned_integer: return arrow::uint64();
    case Type::real: return arrow::float64();
    case Type::text: return arrow::utf8();
    default: return arrow::list(arrow::int64());
  }
}

template <class Builder>
arrow::Status append_parsed(arrow::ArrayBuilder& builder, std::string_view cell) {
  typename Builder::value_type value{};
  std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return static_cast<Builder&>(builder).Append(value);
}

arrow::Status append_cell(arrow::ArrayBuilder& builder, Type type, std::string_view cell) {
  if (cell.empty())
    return type == Type::integer_list ? builder.AppendEmptyValue() : builder.AppendNull();
  switch (type) {
    case Type::integer: return append_parsed<arrow::Int64Builder>(builder, cell);
    case Type::unsigned_integer: return append_parsed<arrow::UInt64Builder>(builder, cell);
    case Type::real: return append_parsed<arrow::DoubleBuilder>(builder, cell);
    case Type::text: {
      auto& texts = static_cast<arrow::StringBuilder&>(builder);
      return cell.find('\\') == std::string_view::npos
                 ? texts.Append(cell)
                 : texts.Append(unescape(cell, Escaping::tsv));
    }
    default: {
      auto& lists = static_cast<arrow::ListBuilder&>(builder);
      ARROW_RETURN_NOT_OK(lists.Append());
      for (const std::string_view item : split(cell, ","))
        ARROW_RETURN_NOT_OK(append_parsed<arrow::Int64Builder>(*lists.value_builder(), item));
      return {};
    }
  }
}

/// pandas reads integers among nulls as floats, which round those above 2^53, unless its own
/// metadata names a type that can hold a null.
std::shared_ptr<arrow::KeyValueMetadata> pandas_metadata(std::span<const TableColumn> columns) {
  nlohmann::json described = nlohmann::json::array();
  for (const TableColumn& column : columns) {
    if (!column.has_gaps || column.type > Type::unsigned_integer) continue;
    const bool is_signed = column.type == Type::integer;
    described.push_back({{"name", column.name},
                         {"field_name", column.name},
                         {"pandas_type", is_signed ? "int64" : "uint64"},
                         {"numpy_type", is_signed ? "Int64" : "UInt64"},
                         {"metadata", nullptr}});
  }
  if (described.empty()) return nullptr;
  const nlohmann::json all{{"index_columns", nlohmann::json::array()},
                           {"column_indexes", nlohmann::json::array()},
                           {"columns", described},
                           {"pandas_version", "1.0.0"}};
  return arrow::key_value_metadata({"pandas"}, {all.dump()});
}

// A page index would lie among the pages, with offsets of its own.
parquet::WriterProperties::Builder& set_usual(parquet::WriterProperties::Builder& properties) {
  return *properties.compression(parquet::Compression::SNAPPY)
              ->enable_page_checksum()
              ->disable_dictionary()
              ->disable_write_page_index();
}

/// Describes a column's pages again, as they lie `shift` bytes further on.
void copy_chunk(const parquet::ColumnChunkMetaData& chunk, std::int64_t shift,
                parquet::ColumnChunkMetaDataBuilder& copy) {
  std::map<parquet::Encoding::type, std::int32_t> dictionary_pages, data_pages;
  for (const auto& [type, encoding, count] : chunk.encoding_stats())
    (type == parquet::PageType::DICTIONARY_PAGE ? dictionary_pages : data_pages)[encoding] += count;
  if (chunk.is_stats_set()) {
    parquet::EncodedStatistics statistics = chunk.statistics()->Encode();
    statistics.set_is_signed(copy.descr()->sort_order() == parquet::SortOrder::SIGNED);
    copy.SetStatistics(statistics);
  }
  const bool has_dictionary = chunk.has_dictionary_page();
  copy.Finish(chunk.num_values(), has_dictionary ? chunk.dictionary_page_offset() + shift : 0, -1,
              chunk.data_page_offset() + shift, chunk.total_compressed_size(),
              chunk.total_uncompressed_size(), has_dictionary,
              has_dictionary && data_pages.contains(parquet::Encoding::PLAIN), dictionary_pages,
              data_pages);
}

}  // namespace

std::string encode_parquet(std::span<const TableColumn> columns, std::string_view rows) {
  arrow::FieldVector fields;
  std::vector<std::unique_ptr<arrow::ArrayBuilder>> builders;
  parquet::WriterProperties::Builder properties;
  set_usual(properties);
  for (const TableColumn& column : columns) {
    fields.push_back(arrow::field(column.name, arrow_type(column.type)));
    builders.push_back(check_arrow(arrow::MakeBuilder(fields.back()->type())));
    if (column.type == Type::text) properties.enable_dictionary(column.name);
  }
  while (!rows.empty()) {
    for (size_t column = 0; column < columns.size(); ++column) {
      size_t end = 0;
      while (rows[end] != '\t' && rows[end] != '\n') ++end;
      check_arrow(append_cell(*builders[column], columns[column].type, rows.substr(0, end)));
      rows.remove_prefix(end + 1);
    }
  }
  arrow::ArrayVector arrays;
  for (const auto& builder : builders) arrays.push_back(check_arrow(builder->Finish()));
  const auto table = arrow::Table::Make(arrow::schema(std::move(fields)), arrays);
  const auto bytes = check_arrow(arrow::io::BufferOutputStream::Create());
  const auto writer = check_arrow(parquet::arrow::FileWriter::Open(
      *table->schema(), arrow::default_memory_pool(), bytes, properties.build()));
  if (const auto metadata = pandas_metadata(columns))
    check_arrow(writer->AddKeyValueMetadata(metadata));
  if (table->num_rows() > 0) check_arrow(writer->WriteTable(*table, table->num_rows()));
  check_arrow(writer->Close());
  return check_arrow(bytes->Finish())->ToString();
}

std::string join_parquet_footers(std::span<const std::string_view> footers) {
  const auto parse = [](std::string_view footer) {
    auto length = static_cast<u32>(footer.size());
    return parquet::FileMetaData::Make(footer.data(), &length);
  };
  const auto first = parse(footers.front());
  parquet::WriterProperties::Builder properties;
  const auto joined =
      parquet::FileMetaDataBuilder::Make(first->schema(), set_usual(properties).build());
  std::int64_t shift = 0;
  for (const std::string_view footer : footers) {
    const auto file = parse(footer);
    if (file->num_row_groups() == 0) continue;
    const auto group = file->RowGroup(0);
    parquet::RowGroupMetaDataBuilder& copy = *joined->AppendRowGroup();
    for (int column = 0; column < group->num_columns(); ++column)
      copy_chunk(*group->ColumnChunk(column), shift, *copy.NextColumnChunk());
    copy.set_num_rows(group->num_rows());
    copy.Finish(group->total_byte_size());
    shift += group->total_compressed_size();
  }
  const auto bytes = check_arrow(arrow::io::BufferOutputStream::Create());
  parquet::WriteFileMetaData(*joined->Finish(first->key_value_metadata()), bytes.get());
  return check_arrow(bytes->Finish())->ToString();
}

}  // namespace shardscan
