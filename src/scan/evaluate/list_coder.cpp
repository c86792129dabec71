#include "scan/evaluate/list_coder.hpp"

#include "similarity/compression.hpp"

namespace shardscan {

Payload ListCoder::payload_of(Local vertex, u32 note) {
  const Adjacency& lists = edges_.lists;
  const List list = lists.neighbours(vertex);
  Payload payload{note, std::as_bytes(list), {}};
  if (with_weights_)
    payload.second =
        std::as_bytes(lists.weights.slice(lists.offsets[vertex], lists.offsets[vertex + 1]));
  if (!is_coded(lists.degree(vertex))) return payload;
  if (std::exchange(coded_, vertex) != vertex) {
    code_.resize(room_for_list(list.size()));
    code_.resize(encode_list(list, code_.data()) - code_.data());
  }
  payload.first = std::as_bytes(std::span(code_));
  return payload;
}

std::span<const Subject> ListCoder::subjects_of(std::span<const CutQuery> queries) {
  // A hub's edges fill many batches, and its list is decoded only for the first.
  if (queries.size() == 1 && subjects_.size() == 1 && subjects_[0].position == queries[0].source &&
      is_coded(queries[0].degree))
    return subjects_;
  size_t members = 3;  // The last list is written in whole fours.
  for (const CutQuery& query : queries) members += is_coded(query.degree) ? query.degree : 0;
  members_.resize(members);
  subjects_.resize(queries.size());
  Vertex* next = members_.data();
  for (size_t at = 0; at < queries.size(); ++at) {
    const CutQuery& query = queries[at];
    subjects_[at] = {query.source, {query.payload.data(), query.degree}};
    if (!is_coded(query.degree)) continue;
    edges_.kernels.decode_list(reinterpret_cast<const u8*>(query.payload.data()), query.degree,
                               next);
    subjects_[at].list = {std::exchange(next, next + query.degree), query.degree};
  }
  return subjects_;
}

std::span<const double> ListCoder::weights_in(const CutQuery& query) {
  weights_.resize(query.degree);
  const Record words = query.payload.last(2 * weights_.size());
  std::memcpy(weights_.data(), words.data(), words.size_bytes());
  return weights_;
}

}  // namespace shardscan
