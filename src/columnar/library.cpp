#include "columnar/library.hpp"
#include <dlfcn.h>
#include <filesystem>
#include "base/fail.hpp"

namespace shardscan {
namespace {

/// The module lies beside the file that holds this code, above it as in a build folder, or
/// in the installation's library folder.
const ArrowLibrary* load_arrow_module() {
  namespace fs = std::filesystem;
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&load_arrow_module), &self);
  std::error_code missing;
  // For the executable, the loader knows only the word that it was started by.
  const std::string_view own = self.dli_fname != nullptr ? self.dli_fname : "";
  const fs::path folder =
      fs::canonical(own.find(".so") != std::string_view::npos ? own : "/proc/self/exe", missing)
          .parent_path();
  for (const char* place : {".", "..", SHARDSCAN_LIBDIR_FROM_BINDIR}) {
    const fs::path path = folder / place / "libshardscan_arrow.so";
    if (!fs::exists(path, missing)) continue;
    void* const module = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
    void* const entry = module != nullptr ? dlsym(module, "shardscan_arrow_library") : nullptr;
    if (entry == nullptr) fail("cannot load the module for Parquet and Arrow files: {}", dlerror());
    return reinterpret_cast<const ArrowLibrary* (*)()>(entry)();
  }
  return nullptr;
}

}  // namespace

const ArrowLibrary* arrow_library() {
  static const ArrowLibrary* const kLibrary = load_arrow_module();
  return kLibrary;
}

}  // namespace shardscan
