#include "shardscan/files.hpp"
#include "job/file_input.hpp"
#include "job/jobs.hpp"
#include "job/sweep_values.hpp"

namespace shardscan {

Clustering cluster_files(MPI_Comm communicator, const std::vector<std::string>& inputs,
                         const Options& options) {
  return result_of_call(communicator, resources_of(options), [&](const Call& call) {
    check_parameters(options.parameters, call.comm.any(!inputs.empty() && is_hdf5_file(inputs[0])));
    FileInput input(call, {inputs, options.reading});
    return run_cluster(call, input, options);
  });
}

GraphInfo describe_files(MPI_Comm communicator, const Files& files, const Resources& resources) {
  return result_of_call(communicator, resources, [&](const Call& call) {
    FileInput input(call, files);
    call.check_outputs({}, input.files());
    GraphInfo info;
    if (const auto measure = input.index_measure()) {
      info = describe(call.comm, *input.index(*measure, true));
    } else {
      const ShardedGraph graph = input.graph(WeightUse::if_valid);
      call.ledger.book(&Statistics::Seconds::read);
      call.ledger.describe(graph);
      info = describe(call.comm, graph);
    }
    info.statistics = call.finish();
    return info;
  });
}

GraphInfo convert_files(MPI_Comm communicator, const Files& files, const StoreOptions& options) {
  return result_of_call(communicator, options.resources, [&](const Call& call) {
    order_for(options);
    FileInput input(call, files);
    return run_convert(call, input, options);
  });
}

GraphInfo index_files(MPI_Comm communicator, const Files& files, const IndexOptions& options) {
  return result_of_call(communicator, options.resources, [&](const Call& call) {
    require_path(options.output, option::output);
    recipe_for(call, options);
    FileInput input(call, files);
    GraphInfo info = describe(call.comm, *run_index(call, input, options));
    info.statistics = call.finish();
    return info;
  });
}

Sweep sweep_files(MPI_Comm communicator, const Files& files, const SweepOptions& options) {
  return result_of_call(communicator, options.resources, [&](const Call& call) {
    parse_mus(options.mus);
    FileInput input(call, files);
    return run_sweep(call, input, options);
  });
}

Evaluation evaluate_files(MPI_Comm communicator, const Files& files,
                          const EvaluateOptions& options) {
  return result_of_call(communicator, options.resources, [&](const Call& call) {
    if (!options.result.is_given()) require_path("", option::result);
    FileInput input(call, files);
    return run_evaluate(call, input, options);
  });
}

Explanation explain_files(MPI_Comm communicator, const Files& files,
                          const ExplainOptions& options) {
  return result_of_call(communicator, options.resources, [&](const Call& call) {
    require_path(options.vertex, option::vertex);
    check_parameters(options.parameters, true);
    FileInput input(call, files);
    return run_explain(call, input, options);
  });
}

}  // namespace shardscan
