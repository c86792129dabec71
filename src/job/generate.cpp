#include "shardscan/generate.hpp"
#include "base/escaping.hpp"
#include "base/fail.hpp"
#include "generate/model.hpp"
#include "job/jobs.hpp"
#include "write/table.hpp"

namespace shardscan {
namespace {

struct ModelMaker {
  using Named = std::pair<const char*, std::unique_ptr<Model>>;
  u64 seed;

  Named operator()(const LfrOptions& model) const { return {"lfr", make_lfr(model, seed)}; }
  Named operator()(const PlantedOptions& model) const {
    return {"planted", make_planted(model, seed)};
  }
  Named operator()(const RmatOptions& model) const { return {"rmat", make_rmat(model, seed)}; }
  Named operator()(const CavemanOptions& model) const {
    return {"caveman", make_caveman(model, seed)};
  }
  Named operator()(const TreeOptions& model) const { return {"tree", make_tree(model, seed)}; }
  Named operator()(const BaOptions& model) const { return {"ba", make_ba(model, seed)}; }
};

void write_truth(Comm& comm, const std::string& path, const Model& model) {
  const Partition vertices = Partition::even(comm, model.shape().vertices);
  const auto format = [&](u64 begin, u64 end, TableStyle style, std::string& text) {
    std::vector<u64> labels(end - begin);
    model.label(vertices.first() + begin, vertices.first() + end, labels.data());
    for (u64 index = begin; index < end; ++index) {
      append_number(text, vertices.first() + index);
      text += style.separator;
      append_number(text, labels[index - begin]);
      text += '\n';
    }
  };
  const std::array<TableColumn, 2> columns{
      {{"vertex", TableColumn::Type::integer}, {"label", TableColumn::Type::integer}}};
  write_table(comm, path, columns, vertices.count(), format, false);
}

}  // namespace

GraphInfo generate_graph(MPI_Comm communicator, const ModelOptions& model,
                         const GenerateOptions& options) {
  return result_of_call(communicator, options.resources, [&](const Call& call) {
    require_path(options.output, option::output);
    const auto [name, made] = std::visit(ModelMaker{options.seed}, model);
    if (!options.truth.empty() && !made->shape().has_communities)
      fail_usage("{} graphs have no communities for {}", name, option::truth);
    call.check_outputs({options.output, options.truth}, {});
    call.ledger.start_counting_traffic();
    GraphInfo info = save_graph(call, generate(call.comm, *made, name), options.output, Order::bfs);
    if (!options.truth.empty()) write_truth(call.comm, options.truth, *made);
    info.statistics = call.finish();
    return info;
  });
}

}  // namespace shardscan
