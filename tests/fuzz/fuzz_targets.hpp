// What must hold for any bytes.
#pragma once

#include <string>
#include <string_view>

namespace svpf::test {

// Each returns whether the bytes were accepted, and throws only if a property is broken.

/// The reader refuses with an InputError, or gives finite or missing returns and harmless times.
bool try_reader(std::string_view bytes);

/// With its length and checksum mended, a checkpoint is refused, or loads and can be filtered on.
bool try_checkpoint(std::string bytes);

}  // namespace svpf::test
