#include <fmt/format.h>

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "store/output.hpp"

namespace shardscan {
namespace {

void print_summary(const Statistics& all, const Options& options) {
  const auto& say = options.resources.on_notice;
  if (!say) return;
  const std::string chosen =
      all.score ? fmt::format(" (chosen: {} {:.4f})", options.parameters.score, *all.score) : "";
  say(fmt::format("{}; {} similarity{}, epsilon {}{}, mu {}", describe_size(all), all.similarity,
                  describe_accuracy(all), all.epsilon, chosen, all.mu));
  say(fmt::format("{}: {}, {}, {}, {}", describe_count(all.clusters, "cluster"),
                  describe_count(all.cores, "core"), describe_count(all.borders, "border"),
                  describe_count(all.hubs, "hub"), describe_count(all.outliers, "outlier")));
  const Statistics::Seconds& seconds = all.seconds;
  say(fmt::format("{:.2f} s on {} of {} (read {:.2f}, order {:.2f}, cluster {:.2f}, write {:.2f})",
                  seconds.total, describe_count(all.ranks.size(), "rank"),
                  describe_count(all.ranks[0].threads, "thread"), seconds.read, seconds.order,
                  seconds.cluster, seconds.write));
}

}  // namespace

void add_cluster(Command root) {
  struct Arguments {
    std::vector<std::string> inputs;
    Options options;
  };
  const auto arguments = std::make_shared<Arguments>();
  Options& given = arguments->options;
  given.output = "-";
  Command command =
      root.subcommand("cluster", "Sort every vertex into a cluster, a hub or an outlier",
                      "mpirun -n 4 shardscan cluster edges.txt.gz -e 0.5 -m 4 -o clusters.tsv");
  command.option("-e,--epsilon", "X|auto", given.parameters.epsilon,
                 "The least similarity of a similar edge");
  command.option("-m,--mu", given.parameters.mu, "A core has at least mu - 1 similar edges");
  command.option("--similarity", "NAME", given.parameters.similarity, kSimilarityHelp);
  command.output("-o,--output", "RESULT", given.output,
                 "A .tsv, .csv or .h5 file, or - for standard output");
  command.option("--score", "qs|modularity", given.parameters.score,
                 "What --epsilon auto maximises");
  command.output("--dendrogram", "FILE", given.dendrogram,
                 "Write the merge tree as a SciPy linkage matrix");
  command.output("--report", "FILE.html", given.report, "Write a report for a browser");
  command.option("--checkpoint", "DIR", given.checkpoint,
                 "Save finished stages here, and resume from them");
  command.inputs(arguments->inputs, given.reading);
  command.action([arguments](Comm& world, const Invocation& invocation) {
    Options& options = arguments->options;
    options.resources = invocation.resources;
    if (!options.checkpoint.empty()) {
      // A save that is about to come is worth waiting for.
      options.resources.cancel_requested = [&invocation, unasked = Stopwatch()]() mutable {
        constexpr double kPatience = 2;
        if (!invocation.resources.stop_requested()) unasked.lap();
        return unasked.seconds() > kPatience;
      };
    }
    options.kernel = invocation.kernel;
    options.command = invocation.text;
    if (options.parameters.epsilon != "auto")
      invocation.notice_unused("--score", "without --epsilon auto");
    if (!invocation.stats.empty())
      check_outputs(world, {options.output, options.dendrogram, options.report, invocation.stats},
                    arguments->inputs);
    world.agree();
    const Clustering clustering = cluster_files(world.handle(), arguments->inputs, options);
    write_statistics(world, invocation, clustering.statistics());
    print_summary(clustering.statistics(), options);
  });
}

}  // namespace shardscan
