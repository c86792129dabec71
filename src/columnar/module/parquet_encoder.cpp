#include <arrow/builder.h>
#include <arrow/io/interfaces.h>
#include <arrow/table.h>
#include <parquet/arrow/writer.h>
#include <charconv>
#include "base/escaping.hpp"
#include "base/text.hpp"
#include "columnar/module/module.hpp"

namespace shardscan {
namespace {

using Type = TableColumn::Type;

/// Collects the library's bytes, so that the caller's failures need not pass through it.
class PendingBytes final : public arrow::io::OutputStream {
 public:
  using OutputStream::Write;

  arrow::Status Write(const void* data, std::int64_t size) override {
    bytes.append(static_cast<const char*>(data), size);
    written_ += size;
    return {};
  }
  [[nodiscard]] arrow::Result<std::int64_t> Tell() const override { return written_; }
  arrow::Status Close() override { return {}; }
  [[nodiscard]] bool closed() const override { return false; }

  std::string bytes;

 private:
  std::int64_t written_ = 0;
};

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
      return cell.find('\\') == std::string_view::npos ? texts.Append(cell)
                                                       : texts.Append(undress(cell, Dress::tsv));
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

class Encoder final : public ParquetEncoder {
 public:
  Encoder(std::span<const TableColumn> columns, std::function<void(std::string_view)> write)
      : write_(std::move(write)) {
    arrow::FieldVector fields;
    parquet::WriterProperties::Builder properties;
    properties.compression(parquet::Compression::SNAPPY)
        ->enable_page_checksum()
        ->disable_dictionary();
    for (const TableColumn& column : columns) {
      types_.push_back(column.type);
      fields.push_back(arrow::field(column.name, arrow_type(column.type)));
      builders_.push_back(check_arrow(arrow::MakeBuilder(fields.back()->type())));
      if (column.type == Type::text) properties.enable_dictionary(column.name);
    }
    schema_ = arrow::schema(std::move(fields));
    writer_ = check_arrow(parquet::arrow::FileWriter::Open(*schema_, arrow::default_memory_pool(),
                                                           pending_, properties.build()));
  }

  void add(std::string_view rows) override {
    constexpr std::int64_t kGroupRows = 1 << 18;
    while (!rows.empty()) {
      for (size_t column = 0; column < types_.size(); ++column) {
        size_t end = 0;
        while (rows[end] != '\t' && rows[end] != '\n') ++end;
        check_arrow(append_cell(*builders_[column], types_[column], rows.substr(0, end)));
        rows.remove_prefix(end + 1);
        group_bytes_ += end;
      }
      if (builders_[0]->length() == kGroupRows || group_bytes_ > 32 * kMiB) write_group();
    }
  }

  void finish() override {
    if (builders_[0]->length() > 0) write_group();
    check_arrow(writer_->Close());
    write_(pending_->bytes);
  }

 private:
  void write_group() {
    arrow::ArrayVector arrays;
    for (const auto& builder : builders_) arrays.push_back(check_arrow(builder->Finish()));
    check_arrow(writer_->WriteTable(*arrow::Table::Make(schema_, arrays), arrays[0]->length()));
    write_(pending_->bytes);
    pending_->bytes.clear();
    group_bytes_ = 0;
  }

  std::function<void(std::string_view)> write_;
  std::vector<Type> types_;
  std::vector<std::unique_ptr<arrow::ArrayBuilder>> builders_;
  std::shared_ptr<arrow::Schema> schema_;
  std::shared_ptr<PendingBytes> pending_ = std::make_shared<PendingBytes>();
  std::unique_ptr<parquet::arrow::FileWriter> writer_;
  size_t group_bytes_ = 0;
};

}  // namespace

std::unique_ptr<ParquetEncoder> make_parquet_encoder(std::span<const TableColumn> columns,
                                                     std::function<void(std::string_view)> write) {
  return std::make_unique<Encoder>(columns, std::move(write));
}

}  // namespace shardscan
