#include "base/fail.hpp"
#include "base/text.hpp"
#include "graph/ordering.hpp"
#include "job/jobs.hpp"
#include "write/graph.hpp"

namespace shardscan {

Order order_for(const StoreOptions& options) {
  require_path(options.output, option::output);
  if (options.order != "bfs" && options.order != "input")
    fail_usage("{} must be bfs or input, not {}", option::order, excerpt(options.order));
  return options.order == "bfs" ? Order::bfs : Order::input;
}

GraphInfo save_graph(const Call& call, ShardedGraph graph, const std::string& path, Order order) {
  call.ledger.book(&Statistics::Seconds::read);
  put_in_order(call.comm, graph, order_to_write(path, order));
  call.ledger.book(&Statistics::Seconds::order);
  call.ledger.describe(graph);
  GraphInfo info = describe(call.comm, graph);
  write_graph(call.comm, path, std::move(graph));
  call.ledger.book(&Statistics::Seconds::write);
  call.ledger.stop_counting_traffic();
  return info;
}

GraphInfo run_convert(const Call& call, Input& input, const StoreOptions& options) {
  const Order order = order_for(options);
  call.check_outputs({options.output}, input.files());
  call.ledger.start_counting_traffic();
  GraphInfo info =
      save_graph(call, input.graph(options.weights ? WeightUse::if_valid : WeightUse::ignore),
                 options.output, order);
  info.statistics = call.finish();
  return info;
}

}  // namespace shardscan
