// Structs as MessagePack documents with named fields.
#pragma once

#include "host/io/checkpoint/stored.hpp"
#include "host/io/input/ledger.hpp"

namespace svpf::detail {

std::string write_document(const Stored& stored);
std::string write_document(const Ledger& ledger);

/// These throw InputError for a damaged document, and for a field that this release does not know.
void read_document(std::string_view bytes, Stored& stored);
void read_document(std::string_view bytes, Ledger& ledger);

}  // namespace svpf::detail
