#include "read/sniff/blast.hpp"

#include "read/parse/cells.hpp"

namespace shardscan {

Preamble preamble_of_hits(const SampledTable& table, const ReadOptions& options) {
  const SampleRows rows = table.rows;
  if (!rows.empty() && options.header != "no" &&
      (options.header == "yes" ||
       (rows[0].width() >= kBlastWidth && std::ranges::none_of(rows[0].fields, is_number))))
    return {rows[0].fields, rows[0].line, 1};
  Preamble preamble{{"qseqid", "sseqid", "pident", "length", "mismatch", "gapopen", "qstart",
                     "qend", "sstart", "send", "evalue", "bitscore"}};
  if (!rows.empty())
    preamble.words.resize(std::max<size_t>(kBlastWidth, rows[rows.size() / 2].fields.size()));
  return preamble;
}

bool looks_like_hits(const Columns& columns) {
  const auto is_hit = [](const SampleRow& row) {
    const auto at = [&](u32 column) { return number_or_nan(row.field(column)); };
    for (u32 column = 3; column < 10; ++column) {
      if (!parse_unsigned(row.field(column))) return false;
    }
    // The mismatches, the gaps and the span of the query all lie within the alignment, whose
    // length a translated search counts in codons.
    return at(2) >= 0 && at(2) <= 100 && at(4) + at(5) <= at(3) &&
           std::abs(at(7) - at(6)) <= 3 * at(3) && at(10) >= 0 && at(11) > 0;
  };
  return columns.table.header().empty() && !columns.rows.empty() &&
         std::ranges::all_of(columns.rows, is_hit);
}

}  // namespace shardscan
