#include "cli/commands.hpp"

namespace shardscan {

void add_info(Command root) {
  const auto files = std::make_shared<Files>();
  Command command = root.subcommand("info", "Describe a graph, as JSON on standard output",
                                    "shardscan info edges.txt.gz");
  command.inputs(files->paths, files->reading);
  command.action([files](Process& process, const Invocation& invocation) {
    process.print(to_json(describe_files(process.world(), *files, invocation.resources)));
  });
}

}  // namespace shardscan
