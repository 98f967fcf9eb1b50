// How a file writes its dates and numbers, judged from all of its rows.
#pragma once

#include "host/io/input/row_parser.hpp"

namespace svpf::detail {

/// Both throw `Unsettled` if two readings fit and differ.
DateOrder judge_date_order(std::span<const RawRow> rows);
Decimal judge_decimal(std::span<const RawRow> rows, const TableLayout& layout);

}  // namespace svpf::detail
