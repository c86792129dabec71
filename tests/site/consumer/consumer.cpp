// A program outside the project: all ranks but the first cluster a triangle each, together.
#include <cstdio>
#include <shardscan/shardscan.hpp>

int main(int argc, char** argv) {
  int provided = 0, rank = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm workers = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank == 0 ? MPI_UNDEFINED : 1, rank, &workers);
  if (workers != MPI_COMM_NULL) {
    const std::uint64_t first = 10 * rank;
    const std::vector<shardscan::Edge> edges{
        {first, first + 1}, {first + 1, first + 2}, {first + 2, first}};
    shardscan::Options options;
    options.parameters.epsilon = "0.7";
    options.parameters.mu = 3;
    const shardscan::Clustering result = shardscan::cluster_edges(workers, edges, options);
    for (std::size_t row = 0; row < result.size(); ++row) {
      std::printf("%s:%d\n", result.name(row).c_str(), static_cast<int>(result.cluster(row)));
    }
    MPI_Comm_free(&workers);
  }
  MPI_Finalize();
}
