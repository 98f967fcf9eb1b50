// Whether a column holds time, and how it writes it.
#pragma once

#include "host/io/input/table_layout.hpp"

namespace svpf::detail {

using ColumnCells = std::span<const std::string_view>;

/// Whether most cells differ from the one before.
bool mostly_changes(ColumnCells cells);

/// How a column of numbers gives dates, if it does. A given order says that they name days.
std::optional<DateCoding> date_coding(const Column& column, ColumnCells cells, bool first,
                                      bool order_given);

/// For a column that could not be read as dates.
bool looks_like_time(const Column& column, ColumnCells cells);

}  // namespace svpf::detail
