//===- ReadFlags.h - The flags for reading tensor files ---------*- C++ -*-===//

#ifndef SPTTN_TOOLS_SPTTN_READFLAGS_H
#define SPTTN_TOOLS_SPTTN_READFLAGS_H

#include "Command.h"
#include "spttn/Runtime/Files.h"

#include <list>

namespace spttn::tool {

/// A flag for each of runtime::getReadOptionInfos().
class ReadFlags {
public:
  explicit ReadFlags(cl::SubCommand &subCommand) {
    for (const runtime::ReadOptionInfo &info : runtime::getReadOptionInfos())
      flags.emplace_back(llvm::StringRef(info.name), cl::sub(subCommand),
                         cl::value_desc(info.valueName), cl::desc(info.help));
  }

  /// Notices and progress go to standard error.
  runtime::Expected<runtime::ReadOptions> getOptions() const {
    runtime::ReadOptions options;
    options.reportToStandardError();
    for (const cl::opt<std::string> &flag : flags)
      if (flag.getNumOccurrences() != 0)
        SPTTN_TRY(options.set(flag.ArgStr, flag.getValue()));
    return options;
  }

  runtime::Expected<runtime::FileTensor> read(const std::string &path) const {
    SPTTN_TRY_ASSIGN(runtime::ReadOptions options, getOptions());
    return runtime::readTensor(path, options);
  }

private:
  std::list<cl::opt<std::string>> flags;
};

} // namespace spttn::tool

#endif // SPTTN_TOOLS_SPTTN_READFLAGS_H
