#include "base/fail.hpp"
#include "base/text.hpp"
#include "job/jobs.hpp"
#include "store/output.hpp"
#include "store/stored_index.hpp"

namespace shardscan {

IndexRecipe recipe_for(const Call& call, const IndexOptions& options) {
  if (!options.output.empty() && !names_hdf5(options.output))
    fail_usage("an index's name must end in .h5, and {} does not", options.output);
  if (!is_among(options.method, "auto sparse dense"))
    fail_usage("{} must be auto, sparse or dense, not {}", option::method, excerpt(options.method));
  IndexRecipe recipe{
      parse_measure(options.similarity), options.samples, options.seed, {}, &call.kernels};
  if (options.method != "auto") recipe.dense = options.method == "dense";
  check_recipe(recipe);
  return recipe;
}

SharedIndex run_index(const Call& call, Input& input, const IndexOptions& options) {
  const IndexRecipe recipe = recipe_for(call, options);
  call.check_outputs({options.output}, input.files());
  SharedIndex index =
      index_graph(call, input.ordered_graph(weights_for(recipe.measure), Workload::kept), recipe);
  if (!options.output.empty()) store_index(call.comm, options.output, *index);
  call.ledger.book(&Statistics::Seconds::write);
  call.ledger.statistics.similarity = name_of(recipe.measure);
  return index;
}

}  // namespace shardscan
