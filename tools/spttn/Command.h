//===- Command.h - A subcommand of the spttn tool ---------------*- C++ -*-===//

#ifndef SPTTN_TOOLS_SPTTN_COMMAND_H
#define SPTTN_TOOLS_SPTTN_COMMAND_H

#include "spttn/Runtime/Error.h"

#include "llvm/Support/CommandLine.h"

#include <memory>

namespace spttn::tool {

namespace cl = llvm::cl;

/// One subcommand, in a file of its own. Its options are members that name
/// `subCommand`:
///
///   cl::opt<bool> quiet{"quiet", cl::sub(subCommand), cl::desc("...")};
///
/// Options that several commands share are classes that take `subCommand`.
class Command {
public:
  Command(llvm::StringRef name, llvm::StringRef description)
      : subCommand(name, description) {}
  virtual ~Command() = default;

  bool isSelected() const { return static_cast<bool>(subCommand); }

  /// Called once the options are parsed. The caller prints the error.
  virtual runtime::Status run() = 0;

protected:
  cl::SubCommand subCommand;
};

// One factory a command; spttn.cpp lists them.
std::unique_ptr<Command> createCompileCommand();
std::unique_ptr<Command> createConvertCommand();
std::unique_ptr<Command> createExplainCommand();
std::unique_ptr<Command> createInfoCommand();
std::unique_ptr<Command> createRunCommand();
std::unique_ptr<Command> createTuneCommand();

} // namespace spttn::tool

#endif // SPTTN_TOOLS_SPTTN_COMMAND_H
