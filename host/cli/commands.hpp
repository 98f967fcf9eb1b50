#pragma once

#include "host/cli/command.hpp"
#include "host/cli/wording.hpp"

namespace svpf::detail {

void add_filter(const Command& root);
void add_many(const Command& root);
void add_portfolio(const Command& root);
void add_choose(const Command& root);
void add_fit(const Command& root);
void add_tail(const Command& root);
void add_simulate(const Command& root);
void add_compare(const Command& root);
void add_study(const Command& root);
void add_devices(const Command& root);

/// Throws InputError if two of the paths, empty ones aside, name the same file.
void require_distinct(const std::vector<std::string>& paths);

/// Throws InputError if writing these would destroy the `input`, one another or a checkpoint.
void require_outputs(const std::string& input, const std::vector<std::string>& outputs);

}  // namespace svpf::detail
