// What a column's name says about it, and which columns hold a series.
#pragma once

#include <span>

#include "host/io/input/table_layout.hpp"

namespace svpf::detail {

/// The name's words in lower case, each between spaces: "Adj. Close*" is " adj close ".
std::string words_of(std::string_view name);
/// Whether one of them is in `list`, whose words have spaces between them.
bool has_word(std::string_view name, std::string_view list);

bool is_date_name(std::string_view name);
/// Whether a name is of any measure of time, such as `TRADEDATE` or `Quarter`.
bool names_time(std::string_view name);
/// Whether a name is of what tells stacked series apart, such as `ticker`.
bool names_series(std::string_view name);

/// Whether a name is of an amount of money.
bool names_amount(std::string_view name);

/// The name as people would write it, or else the number from 1.
std::string name_of_column(const TableLayout& layout, std::size_t k);

struct ChosenColumn {
  std::size_t index = 0;
  std::string name;                ///< for people; "column 3" if it has none
  std::optional<SeriesKind> hint;  ///< from the name
  bool among_returns = false;      ///< another column has values of both signs
};

/// The column that `wanted` names or numbers or, if that is empty, the one that clearly holds
/// the price. Throws InputError, and lists the columns, if there is no such column or several.
ChosenColumn choose_column(const TableLayout& layout, const std::string& wanted);

/// A table in which no column of the `inputs` can be taken for a series.
TableLayout without_inputs(TableLayout layout, const InputOptions& options);

/// Those of a series' high and its low, or else only of its `realized` variance, if that is named.
/// It is empty if the table has no such high and low.
std::vector<std::size_t> measure_columns(const TableLayout& layout, std::size_t values,
                                         const std::string& realized);

/// A column of a table that holds several series, and the name that its header gives the series.
/// That is empty if the header names only a field, such as the close.
struct SeriesColumn {
  ChosenColumn column;
  std::string name;
};

/// Every column of values but `key`. Where most are named as fields, such as the open and the
/// volume, it is those of the best field; and if a `field` is given, those of that name.
std::vector<SeriesColumn> series_columns(const TableLayout& layout, const std::string& field,
                                         std::optional<std::size_t> key);

/// The column that an `option` names or numbers.
std::size_t find_key(const TableLayout& layout, const std::string& name,
                     const char* option = "where");

}  // namespace svpf::detail
