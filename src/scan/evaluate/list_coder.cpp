#include "scan/evaluate/list_coder.hpp"

#include "similarity/compression.hpp"

namespace shardscan {

Payload ListCoder::payload_of(Vertex vertex, u32 note) {
  const Adjacency& lists = state_.lists;
  const List list = lists.neighbours(vertex);
  Payload payload{note, std::as_bytes(list), {}};
  if (state_.threshold.measure() == Measure::weighted_cosine)
    payload.second =
        std::as_bytes(lists.weights.slice(lists.offsets[vertex], lists.offsets[vertex + 1]));
  if (!state_.compresses) return payload;
  if (std::exchange(coded_vertex_, vertex) != vertex) {
    code_.resize(room_for_list(list.size()));
    code_.resize(encode_list(list, code_.data()) - code_.data());
  }
  payload.first = std::as_bytes(std::span(code_));
  return payload;
}

List ListCoder::list_in(const CutQuery& query) {
  const u32 degree = query.source.degree;
  if (!state_.compresses) return query.payload.first(degree);
  list_.resize(degree + size_t{3});
  state_.kernels.decode_list(reinterpret_cast<const u8*>(query.payload.data()), degree,
                             list_.data());
  return list_.slice(0, degree);
}

std::span<const double> ListCoder::weights_in(const CutQuery& query) {
  weights_.resize(query.source.degree);
  const Record words = query.payload.last(2 * weights_.size());
  std::memcpy(weights_.data(), words.data(), words.size_bytes());
  return weights_;
}

}  // namespace shardscan
