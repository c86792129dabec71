#include "job/checkpoint.hpp"

#include <fmt/ranges.h>
#include <zlib.h>

#include <filesystem>

#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "base/file.hpp"
#include "store/output.hpp"
#include "store/stored_graph.hpp"
#include "store/stored_index.hpp"
#include "store/stored_result.hpp"

namespace shardscan {
namespace {

namespace fs = std::filesystem;

/// Of the folders on a path that are named key=value, since those may give an end of the edges.
u64 hash_of_keys(const fs::path& path) {
  u64 hash = 0;
  for (const fs::path& folder : path.parent_path()) {
    if (folder.native().find('=') == std::string::npos) continue;
    for (const u8 byte : folder.native()) hash = mix(hash + byte);
  }
  return hash;
}

/// Of the contents, since a path, a size and a date can all stay the same when a file changes.
u64 fingerprint(Comm& comm, const std::vector<std::string>& files) {
  constexpr u64 kBlock = 256 * kKiB;
  u64 sum = 0;
  PerThread<Array<char>> blocks(comm.team(), kBlock);
  for (size_t index = 0; index < files.size(); ++index) {
    if (files[index] == "-" || !fs::is_regular_file(files[index])) {
      fail_usage("{} needs input that can be read again, and {} cannot", option::checkpoint,
                 input_name(files[index]));
    }
    if (comm.rank() == 0) sum += (2 * index + 1) * hash_of_keys(files[index]);
    const File file = File::open_to_read(files[index]);
    const Partition shares = Partition::even(comm, divide_up(fs::file_size(files[index]), kBlock));
    comm.reporter().begin("fingerprinting the input", shares.count());
    comm.team().run(shares.count(), [&](size_t own, int thread) {
      const u32 block = shares.first() + static_cast<u32>(own);
      const size_t length = file.read_at(block * kBlock, blocks[thread]);
      const u64 crc = crc32_z(0, reinterpret_cast<const Bytef*>(blocks[thread].data()), length);
      fetch_add(sum, mix(mix(pack(static_cast<u32>(index), block)) +
                         pack(static_cast<u32>(length), crc)));
      comm.reporter().advance(1);
    });
  }
  return comm.sum(sum);
}

/// Options that version 1.0 lacked appear only when they are set, so that its checkpoints match.
std::string describe_reading(const ReadOptions& options) {
  std::string text = fmt::format(
      "format={} header={} columns={} delimiter={} encoding={} comments={} min-weight={} "
      "merge-weights={} name-from={}",
      options.format, options.header, fmt::join(options.columns, ","), options.delimiter,
      options.encoding, options.comments.value_or("auto"),
      options.min_weight ? fmt::to_string(*options.min_weight) : "none", options.merge_weights,
      options.name_from);
  if (options.max_weight) text += fmt::format(" max-weight={}", *options.max_weight);
  if (options.names != "auto") text += " names=" + options.names;
  if (options.missing != "auto") text += " missing=" + options.missing;
  if (!options.member.empty()) text += " member=" + options.member;
  if (!options.vertex_list.empty()) text += " vertex-list=" + options.vertex_list;
  if (!options.vertex_names.empty()) text += " vertex-names=" + options.vertex_names;
  if (!options.without.empty()) text += " without=" + options.without;
  if (!options.without_vertices.empty()) text += " without-vertices=" + options.without_vertices;
  if (!options.where.empty()) text += " where=" + options.where;
  if (!options.weight.empty()) text += " weight=" + options.weight;
  if (options.max_group_size > 0) text += fmt::format(" max-group-size={}", options.max_group_size);
  return text;
}

/// Also clears what a killed job was in the middle of writing.
void prepare_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) fail("cannot create the checkpoint folder {}: {}", folder.string(), error.message());
  remove_abandoned_files(folder);
}

}  // namespace

Checkpoint::Checkpoint(Comm& comm, const Options& options, const Input& input, Measure measure,
                       Ledger& ledger)
    : comm_(comm), options_(options), ledger_(ledger), input_is_stored_(input.is_ordered()) {
  if (options.checkpoint.empty()) return;
  if (input.sources().empty() || input.files().empty() || input.is_amended_from_memory())
    fail_usage("a checkpoint needs input files");
  const fs::path folder = options.checkpoint;
  if (comm.rank() == 0) prepare_folder(folder);
  graph_.path = folder / "checkpoint-graph.h5";
  index_.path = folder / "checkpoint-index.h5";
  result_.path = folder / "checkpoint-result.h5";
  check_outputs(comm, {graph_.path, index_.path, result_.path}, input.files());

  const Parameters& parameters = options.parameters;
  graph_.made_from = fmt::format("input={:016x} weights={} {}", fingerprint(comm, input.files()),
                                 uses_weights(measure), describe_reading(input.options()));
  index_.made_from = fmt::format("{} similarity={}", graph_.made_from, name_of(measure));
  result_.made_from = fmt::format("{} epsilon={} mu={} score={}", index_.made_from,
                                  parameters.epsilon, parameters.mu, parameters.score);
  if (parameters.min_cluster_size)
    result_.made_from += fmt::format(" min-size={}", *parameters.min_cluster_size);
  if (parameters.max_cluster_size)
    result_.made_from += fmt::format(" max-size={}", *parameters.max_cluster_size);
  if (!options.with.empty()) result_.made_from += " with=" + names_of(parse_columns(options.with));
  ledger.book(&Statistics::Seconds::checkpoint);
}

template <class Load>
auto Checkpoint::find(const Stage& stage, const Load& load)
    -> std::optional<decltype(load(std::declval<ContainerReader&>()))> {
  if (stage.path.empty() || !comm_.any(comm_.rank() == 0 && fs::exists(stage.path)))
    return std::nullopt;
  std::optional<decltype(load(std::declval<ContainerReader&>()))> found;
  try {
    comm_.together([&] {
      ContainerReader file(stage.path);
      if (file.text("made_from") != stage.made_from)
        fail("{} was made from other input or parameters", stage.path);
      found = load(file);
    });
  } catch (const AgreedError& error) {
    if (error.kind() == Error::Kind::stopped) throw;
    comm_.reporter().notice(message("not using a checkpoint: {}", Failure::message_of(error)));
    return std::nullopt;
  }
  comm_.reporter().notice(fmt::format("resuming from the checkpoint {}", stage.path));
  ledger_.book(&Statistics::Seconds::read);
  return found;
}

std::optional<ShardedGraph> Checkpoint::find_graph() {
  if (input_is_stored_) return std::nullopt;
  return find(graph_,
              [&](const ContainerReader& file) { return load_stored_graph(comm_, file, true); });
}

std::optional<SimilarityIndex> Checkpoint::find_index() {
  return find(index_, [&](const ContainerReader& file) { return load_index(comm_, file, true); });
}

std::optional<Result> Checkpoint::find_result() {
  return find(result_, [&](const ContainerReader& file) { return load_result(comm_, file); });
}

void Checkpoint::save(const Stage& stage, FunctionRef<void(const std::string&, Attributes)> store) {
  if (stage.path.empty()) return;
  OutputBatch at_once(comm_);
  store(stage.path, {{"made_from", stage.made_from}});
  at_once.commit();
  ledger_.book(&Statistics::Seconds::checkpoint);
  const auto& stop_requested = options_.resources.stop_requested;
  if (comm_.any(stop_requested && stop_requested())) {
    throw AgreedError(
        fmt::format(
            "stopped on request, with a checkpoint in {}: run the same command again to go on",
            options_.checkpoint),
        Error::Kind::stopped);
  }
}

void Checkpoint::save(const ShardedGraph& graph) {
  // A stored input is its own checkpoint. Stopping here would save nothing, and might never get on.
  if (input_is_stored_) return;
  save(graph_, [&](const std::string& path, Attributes mark) {
    store_graph(comm_, path, graph, std::move(mark));
  });
}

void Checkpoint::save(const SimilarityIndex& index) {
  save(index_, [&](const std::string& path, Attributes mark) {
    store_index(comm_, path, index, std::move(mark));
  });
}

void Checkpoint::save(const Result& result) {
  save(result_, [&](const std::string& path, Attributes mark) {
    store_result(comm_, path, result, std::move(mark));
  });
}

}  // namespace shardscan
