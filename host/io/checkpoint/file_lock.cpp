#include "host/io/checkpoint/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <fstream>

#include "host/io/checkpoint/atomic_file.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// A process, as a claim names it.
struct Claimant {
  std::string host;
  pid_t process = 0;

  static Claimant own() {
    std::array<char, 256> name{};
    gethostname(name.data(), name.size() - 1);
    return {name.data(), getpid()};
  }
  static Claimant of(const std::string& claim) {
    Claimant found;
    std::ifstream(claim) >> found.process >> found.host;
    return found;
  }

  /// Only its own machine can tell.
  [[nodiscard]] bool has_ended() const {
    return process > 0 && host == own().host && kill(process, 0) != 0 && errno == ESRCH;
  }
};

/// False if the file is there already. Making a file is atomic on a network disk too.
bool make_claim(const std::string& name) {
  const int file = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0 && errno != EEXIST) {
    throw InputError(message("cannot write '{}': {}", name, std::strerror(errno)));
  }
  if (file >= 0) {
    const Claimant own = Claimant::own();
    dprintf(file, "%d %s\n", own.process, own.host.c_str());
    close(file);
  }
  return file >= 0;
}

/// Of two runs that find the claim of a killed one, only one may remove it.
bool take_claim(const std::string& name) {
  const std::string clearing = name + "-clearing";
  if (Claimant::of(name).has_ended() && make_claim(clearing)) {
    if (Claimant::of(name).has_ended()) {
      unlink(name.c_str());
    }
    unlink(clearing.c_str());
  }
  return make_claim(name);
}

}  // namespace

FileLock::FileLock(const std::string& path, const std::string& what)
    : name_(target_of(path).string() + ".lock") {
  const Message in_use = message("{} is in use by another run; wait for that one to end",
                                 what.empty() ? "'" + path + "'" : what);
  while ((file_ = open(name_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) >= 0) {
    const int error = flock(file_, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    struct stat held {};
    struct stat named {};
    if (error == 0 && (fstat(file_, &held) != 0 ||
                       (stat(name_.c_str(), &named) == 0 && held.st_ino == named.st_ino))) {
      return;
    }
    close(file_);  // Without an error, its last holder removed it after it was opened here.
    file_ = -1;
    if (error == EWOULDBLOCK) {
      throw InputError(in_use);
    }
    if (error != 0 && error != EINTR) {
      if (stat(name_.c_str(), &named) == 0 && named.st_size == 0) {
        unlink(name_.c_str());
      }
      const std::string claim = name_ + "-claim";
      if (!take_claim(claim)) {
        throw InputError(in_use + message(". If it has ended, delete '{}'", claim));
      }
      claim_ = claim;
      return;
    }
  }
}

FileLock::~FileLock() {
  struct stat held {};
  if (file_ >= 0) {
    if (fstat(file_, &held) == 0 && held.st_size == 0) {  // One with contents is the user's own.
      unlink(name_.c_str());
    }
    close(file_);
  }
  if (!claim_.empty()) {
    unlink(claim_.c_str());
  }
}

}  // namespace svpf::detail
