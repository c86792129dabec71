#include "scan/prune/signature_table.hpp"

#include "base/loops.hpp"

namespace shardscan {

SignatureTable::SignatureTable(const Comm& comm, const ShardEdges& edges, SignatureWidth width)
    : lists_(edges.lists), width_(width), words_(width.room(lists_.arcs())) {
  comm.reporter().begin("signing lists", lists_.vertices());
  lists_.for_runs(comm.team(), [&](Vertex begin, Vertex end, int) {
    for_each_if(
        end - begin, [&](size_t at) { return lists_.degree(begin + at) > kShortList; },
        [&](size_t at) {
          const Local vertex(begin + at);
          edges.kernels.sign(
              lists_.neighbours(vertex),
              {&words_[width.room(lists_.offsets[vertex])], width.words(lists_.degree(vertex))});
        });
    comm.reporter().advance(end - begin);
  });
}

}  // namespace shardscan
