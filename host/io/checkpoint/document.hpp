// Structs as MessagePack documents with named fields.
#pragma once

#include "host/filter/engine.hpp"
#include "host/io/input/seen_rows.hpp"
#include "host/text/bytes.hpp"

namespace svpf::detail {

/// All of a checkpoint but the cloud's columns, which follow it.
struct Stored {
  std::string model;
  Options options;
  Engine::State state;
  std::string attachment;
};

std::string write_document(const Stored& stored);
std::string write_document(const SeenRows& seen);

/// These throw InputError for a damaged document, and for a field that this release does not know.
void read_document(std::string_view bytes, Stored& stored);
void read_document(std::string_view bytes, SeenRows& seen);

}  // namespace svpf::detail
