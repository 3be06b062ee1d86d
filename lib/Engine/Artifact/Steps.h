//===- Steps.h - The steps of writing an artifact ---------------*- C++ -*-===//

#ifndef SPTTN_LIB_ENGINE_ARTIFACT_STEPS_H
#define SPTTN_LIB_ENGINE_ARTIFACT_STEPS_H

#include "spttn/Engine/Artifact.h"

namespace spttn {

/// Generates an object whose one visible symbol is the SpttnRtKernel `symbol`.
runtime::Expected<ObjectCode> emitDescribedObject(KernelModule module,
                                                  const CompileOptions &options,
                                                  bool isDistributed,
                                                  const std::string &symbol);

/// `artifact.name`, checked, or else a name made from the path.
runtime::Expected<std::string> getCName(const ArtifactOptions &artifact);

runtime::Expected<std::string> makeHeader(const ObjectCode &object,
                                          const ArtifactOptions &artifact,
                                          const std::string &name,
                                          const std::string &symbol);

/// The flags for the libraries that `object` needs, other than MPI itself.
std::vector<std::string> getLibraryFlags(const ObjectCode &object,
                                         bool isDistributed);

/// Gives the bytes of an executable or a shared library.
runtime::Expected<std::string> link(const ObjectCode &object,
                                    const ArtifactOptions &artifact,
                                    const std::string &symbol);

runtime::Expected<std::string> readWholeFile(const std::string &path);

} // namespace spttn

#endif // SPTTN_LIB_ENGINE_ARTIFACT_STEPS_H
