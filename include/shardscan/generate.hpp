#pragma once

#include <mpi.h>
#include <cstdint>
#include <string>
#include "shardscan/graph_info.hpp"
#include "shardscan/models.hpp"
#include "shardscan/resources.hpp"

namespace shardscan {

struct GenerateOptions {
  std::uint64_t seed = 1;
  /// As StoreOptions::output.
  std::string output{};
  /// A path for each vertex's community, if the model has them.
  std::string truth{};
  Resources resources{};
};

/// Writes a random graph, which is the same on any number of ranks.
GraphInfo generate_graph(MPI_Comm communicator, const ModelOptions& model,
                         const GenerateOptions& options);

}  // namespace shardscan
