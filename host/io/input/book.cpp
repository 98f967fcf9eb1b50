#include "host/io/input/book.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "host/io/input/doubts.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> files_in(std::span<const std::string> paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (!fs::is_directory(path, ignored)) {
      files.push_back(path);
      continue;
    }
    const std::ptrdiff_t before = std::ssize(files);
    for (const fs::directory_entry& entry : fs::directory_iterator(path)) {
      if (entry.is_regular_file() && !entry.path().filename().string().starts_with('.')) {
        files.push_back(entry.path());
      }
    }
    if (std::ssize(files) == before) {
      throw InputError(message("the folder '{}' holds no files", path));
    }
    std::sort(files.begin() + before, files.end());
  }
  return files;
}

std::string stem_of(const fs::path& path) {
  return (path.extension() == ".gz" ? path.stem() : path).stem();
}

/// Without `by`, the rows of several series would be joined into one.
void require_wide(const CellTable& table, const InputOptions& options) {
  const TableLayout& layout = table.layout();
  for (std::size_t k = 0; k < layout.columns.size() && options.where.empty(); ++k) {
    const Column& column = layout.columns[k];
    const bool is_key = column.type == CellType::text && column.named_as_key;
    for (std::size_t row = 1; is_key && row < table.size(); ++row) {
      if (!table.cell(row, k).empty() && table.cell(row, k) != table.cell(0, k)) {
        throw InputError(
            message("column '{}' shows that the table holds several series; give <by={}>",
                    name_of_column(layout, k), name_of_column(layout, k)));
      }
    }
  }
}

void add_long(Book& book, const std::shared_ptr<const CellTable>& table, const std::string& field,
              const std::string& by) {
  const TableLayout& layout = table->layout();
  const std::size_t key = find_key(layout, by, "by");
  const std::vector<SeriesColumn> columns = series_columns(table->candidates(), field, key);
  const ChosenColumn column =
      columns.size() == 1 ? columns[0].column : choose_column(table->candidates(), field);
  std::map<std::string, std::shared_ptr<std::vector<std::uint32_t>>, std::less<>> rows_of;
  for (std::uint32_t row = 0; row < table->size(); ++row) {
    const std::string_view name = table->cell(row, key);
    auto found = rows_of.find(name);
    const bool has_value =
        found != rows_of.end() || parse_number(table->cell(row, column.index)).valid();
    if (!has_value && !(layout.date && parse_date(table->cell(row, *layout.date)))) {
      continue;  // a note, or a header that is repeated
    }
    if (found == rows_of.end()) {
      found = rows_of.emplace(name, std::make_shared<std::vector<std::uint32_t>>()).first;
      book.members.push_back({name.empty() ? "(blank)" : undoubled(name),
                              [table, column, rows = found->second](const auto& earlier) {
                                return table->series(column, rows.get(), earlier);
                              }});
    }
    found->second->push_back(row);
  }
}

void add_wide(Book& book, const std::shared_ptr<const CellTable>& table, const std::string& field,
              const std::string& path, bool among_files) {
  const TableLayout& layout = table->layout();
  const std::vector<SeriesColumn> columns = series_columns(table->candidates(), field, {});
  for (const auto& [column, name] : columns) {
    const bool by_file = name.empty() || (among_files && columns.size() == 1);
    book.members.push_back(
        {by_file ? stem_of(path) : name, [table, column = column](const auto& earlier) {
           return table->series(column, nullptr, earlier);
         }});
  }
  for (std::size_t k = 0; k < layout.columns.size() && columns.size() > 1; ++k) {
    if (layout.columns[k].type == CellType::text && k != layout.unread) {
      book.warnings.push_back(message("Column '{}' of {} holds text, and was left out.",
                                      name_of_column(layout, k), path));
    }
  }
}

/// The first few values of a new listing do not show what they are, so they are like the others.
void let_listings_follow(Book& book) {
  constexpr std::size_t kAsked = 5;
  constexpr std::ptrdiff_t kFew = 5;
  const auto others = std::make_shared<const std::vector<Member>>(
      book.members.begin(),
      book.members.begin() + static_cast<std::ptrdiff_t>(std::min(kAsked, book.members.size())));
  for (Member& member : book.members) {
    member.load = [load = std::move(member.load), others](const std::optional<Format>& earlier) {
      try {
        return load(earlier);
      } catch (const Unsettled&) {
        for (const Member& other : *others) {
          try {
            SeriesInput input = load(other.load({}).seen.format);
            const auto values = std::ranges::count_if(
                input.seen.rows, [](const Row& row) { return !std::isnan(row.value); });
            if (values > 0 && values <= kFew) {
              return input;
            }
          } catch (const InputError&) {  // That one does not show it either.
          }
        }
        throw;
      }
    };
  }
}

/// A date to skip is for all the series, or is written NAME=DATE for one.
void share_out_skips(Book& book, const std::vector<std::string>& skips) {
  std::multimap<std::string, std::string> dates_of;
  std::vector<std::string> common;
  for (const std::string& skip : skips) {
    if (const std::size_t equals = skip.rfind('='); equals == std::string::npos) {
      common.push_back(skip);
    } else {
      Book named{book.members};
      select_members(named, std::array{skip.substr(0, equals)}, "<skip>");
      dates_of.emplace(named.members[0].name, skip.substr(equals + 1));
    }
  }
  for (Member& member : dates_of.empty() ? std::span<Member>() : book.members) {
    std::vector<std::string> own = common;
    for (auto [at, end] = dates_of.equal_range(member.name); at != end; ++at) {
      own.push_back(at->second);
    }
    member.load = [load = std::move(member.load), own](const auto& earlier) {
      SeriesInput input = load(earlier);
      input.seen.options.skip = own;
      return input;
    };
  }
}

}  // namespace

Book read_book(std::span<const std::string> paths, const InputOptions& options,
               const BookOptions& wanted, const std::function<void()>& poll) {
  check_period(options);
  Book book{.files = files_in(paths)};
  const bool several =
      book.files.size() > 1 || book.files != std::vector(paths.begin(), paths.end());
  for (const std::string& path : book.files) {
    try {
      const auto table = std::make_shared<const CellTable>(path, options, poll);
      if (wanted.by.empty()) {
        require_wide(*table, options);
        add_wide(book, table, options.column, path, several);
      } else {
        add_long(book, table, options.column, wanted.by);
      }
      if (table->second_table() > 0) {
        book.warnings.push_back(
            message("Only the first table of {} was read. Another begins at line {}.", path,
                    table->second_table()));
      }
    } catch (const InputError& error) {
      if (!several) {
        throw;
      }
      book.members.push_back({stem_of(path),
                              [cause = message("{}: ", path) + error.message](
                                  const auto&) -> SeriesInput { throw InputError(cause); }});
    }
  }
  let_listings_follow(book);
  share_out_skips(book, options.skip);
  if (!wanted.columns.empty()) {
    select_members(book, wanted.columns, "<columns>");
  }
  if (book.members.empty()) {
    throw InputError("the input holds no series");
  }
  require_distinct_names(book.members);
  return book;
}

void select_members(Book& book, std::span<const std::string> names, const std::string& what) {
  std::vector<Member> kept;
  std::vector<std::string> absent;
  for (const std::string& name : names) {
    const std::size_t before = kept.size();
    std::ranges::copy_if(book.members, std::back_inserter(kept),
                         [&](const Member& member) { return member.name == name; });
    if (kept.size() == before) {
      std::ranges::copy_if(book.members, std::back_inserter(kept),
                           [&](const Member& member) { return lower(member.name) == lower(name); });
    }
    if (kept.size() == before || (kept.size() > before + 1 && kept.back().name != name)) {
      absent.push_back(printable(name));
    }
  }
  if (!absent.empty()) {
    std::vector<std::string> known;
    for (std::size_t k = 0; k < std::min<std::size_t>(book.members.size(), 20); ++k) {
      known.push_back(printable(book.members[k].name));
    }
    throw InputError(message("there is no series '{}' of ", fmt::join(absent, "' or '")) +
                     message(what) +
                     message("; the input has {}{}", fmt::join(known, ", "),
                             book.members.size() > known.size() ? ", ..." : ""));
  }
  book.members = std::move(kept);
}

void require_distinct_names(std::span<const Member> members) {
  std::set<std::string_view> names;
  for (const Member& member : members) {
    if (!names.insert(member.name).second) {
      throw InputError(message("two series are named '{}'; rename one", printable(member.name)));
    }
  }
}

std::vector<Member> members_of(std::span<const NamedSeries> series) {
  std::vector<Member> members;
  for (const NamedSeries& each : series) {
    members.push_back({each.name, [&each](const auto& /*earlier*/) {
                         if (!each.error.empty()) {
                           throw InputError(each.error);
                         }
                         return SeriesInput{SeenRows::of(each.returns)};
                       }});
  }
  require_distinct_names(members);
  return members;
}

}  // namespace svpf::detail

namespace svpf {

std::vector<NamedSeries> read_many(const std::vector<std::string>& paths,
                                   const InputOptions& options, const BookOptions& book) {
  std::vector<NamedSeries> all;
  for (const detail::Member& member : detail::read_book(paths, options, book).members) {
    NamedSeries& series = all.emplace_back(NamedSeries{member.name});
    try {
      const Series read = detail::returns_of(member.load({}));
      series.returns = read.returns;
      series.warnings = read.warnings;
    } catch (const InputError& error) {
      series.error = error.what();
    }
  }
  return all;
}

}  // namespace svpf
