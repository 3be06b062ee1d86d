//===- OutputFile.cpp - Files that appear whole or never ------------------===//

#include "spttn/Runtime/Files/OutputFile.h"
#include "FileContext.h"

#include <atomic>
#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <sys/stat.h>
#include <unistd.h>

using namespace spttn::runtime;
namespace fs = std::filesystem;

struct OutputFile::State {
  ~State() {
    if (descriptor >= 0)
      close(descriptor);
    if (!temporary.empty())
      unlink(temporary.c_str());
  }

  Error fail() const {
    return ioError("cannot write ", name, ": ", std::strerror(errno));
  }
  std::string getDescriptorPath() const {
    return concat("/proc/self/fd/", descriptor);
  }
  /// Calls `create` on fresh names beside the target until one is not taken.
  template <typename Fn>
  Status claimTemporary(Fn create);
  Status openBesideTarget(unsigned mode);

  std::string name;
  /// Empty if the file is written directly.
  fs::path target;
  /// Empty while the file has no name.
  fs::path temporary;
  int descriptor = -1;
};

template <typename Fn>
Status OutputFile::State::claimTemporary(Fn create) {
  static std::atomic<unsigned> counter;
  do {
    fs::path candidate = target.parent_path() /
                         concat(".spttn-", getpid(), '-', counter++, ".tmp");
    if (create(candidate.c_str())) {
      temporary = candidate;
      return success();
    }
  } while (errno == EEXIST);
  return fail();
}

Status OutputFile::State::openBesideTarget(unsigned mode) {
  descriptor = open((target.parent_path() / ".").c_str(),
                    O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
  if (descriptor >= 0 && access(getDescriptorPath().c_str(), F_OK) == 0)
    return success();
  if (descriptor >= 0)
    close(descriptor);
  return claimTemporary([&](const char *path) {
    descriptor = open(path, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
    return descriptor >= 0;
  });
}

/// Unlike fs::canonical, also reaches a target that does not exist yet.
static fs::path followLinks(fs::path path) {
  constexpr int kMaxLinks = 40;
  std::error_code error;
  for (int i = 0; i < kMaxLinks; ++i) {
    fs::path next = fs::read_symlink(path, error);
    if (error)
      break;
    path = path.parent_path() / next;
  }
  return path;
}

/// Whether `path` names a stream that is open already, which may be a regular
/// file that the shell appends to.
static bool namesDescriptor(const std::string &path) {
  return path == "-" || path == "/dev/stdout" || path == "/dev/stderr" ||
         files::startsWith(path, "/dev/fd/") ||
         files::startsWith(path, "/proc/self/fd/");
}

bool OutputFile::isStandardOutput(const std::string &path) {
  return path == "-" || path == "/dev/stdout" || path == "/dev/fd/1" ||
         path == "/proc/self/fd/1";
}

bool OutputFile::isDirect(const std::string &path) {
  struct stat status = {};
  return namesDescriptor(path) ||
         (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode) &&
          !S_ISDIR(status.st_mode));
}

OutputFile::OutputFile(std::unique_ptr<State> state)
    : state(std::move(state)) {}
OutputFile::OutputFile(OutputFile &&) noexcept = default;
OutputFile &OutputFile::operator=(OutputFile &&) noexcept = default;
OutputFile::~OutputFile() = default;

Expected<OutputFile> OutputFile::create(const std::string &path,
                                        unsigned mode) {
  if (path.empty() || path.find('\0') != std::string::npos)
    return invalidArgument(files::quote(path), " is not a path to write to");
  auto state = std::make_unique<State>();
  state->name = path == "-" ? "standard output" : path;
  if (isDirect(path)) {
    state->descriptor =
        isStandardOutput(path)
            ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
            : open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    if (state->descriptor < 0)
      return state->fail();
    return OutputFile(std::move(state));
  }

  struct stat older = {};
  bool exists = stat(path.c_str(), &older) == 0;
  if (exists && S_ISDIR(older.st_mode)) {
    errno = EISDIR;
    return state->fail();
  }
  // A rename would get round the older file's write protection.
  if (exists ? access(path.c_str(), W_OK) != 0 : errno != ENOENT)
    return state->fail();
  state->target = followLinks(path);
  SPTTN_TRY(state->openBesideTarget(mode));
  if (exists) {
    // A program must stay runnable when it replaces a plain file.
    unsigned runnable = (older.st_mode & 0444) >> 2 & mode;
    fchmod(state->descriptor, (older.st_mode & 0777) | runnable);
  }
  return OutputFile(std::move(state));
}

Status OutputFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    ssize_t count = ::write(state->descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR)
      return state->fail();
    bytes.remove_prefix(count < 0 ? 0 : count);
  }
  return success();
}

Status OutputFile::commit() {
  if (state->target.empty())
    return success();
  // Some file systems report a full disk only now.
  if (fdatasync(state->descriptor) != 0 && errno != EINVAL)
    return state->fail();
  if (state->temporary.empty())
    SPTTN_TRY(state->claimTemporary([&](const char *path) {
      return linkat(AT_FDCWD, state->getDescriptorPath().c_str(), AT_FDCWD,
                    path, AT_SYMLINK_FOLLOW) == 0;
    }));
  if (close(std::exchange(state->descriptor, -1)) != 0 ||
      rename(state->temporary.c_str(), state->target.c_str()) != 0)
    return state->fail();
  state->temporary.clear();
  state->target.clear();
  return success();
}

Status spttn::runtime::writeFile(const std::string &path,
                                 std::string_view bytes, unsigned mode) {
  SPTTN_TRY_ASSIGN(OutputFile file, OutputFile::create(path, mode));
  SPTTN_TRY(file.write(bytes));
  return file.commit();
}
