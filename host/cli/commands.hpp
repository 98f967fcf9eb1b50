#pragma once

#include "host/cli/command.hpp"
#include "host/cli/wording.hpp"
#include "host/io/checkpoint/outputs.hpp"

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

}  // namespace svpf::detail
