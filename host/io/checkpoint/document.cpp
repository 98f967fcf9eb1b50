#include "host/io/checkpoint/document.hpp"

#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "host/io/checkpoint/fields.hpp"
#include "host/text/names.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

using Json = nlohmann::json;

template <class T>
concept Optional = requires(T value) {
  value.has_value();
};
template <class T>
concept Map = requires {
  typename T::mapped_type;
};
template <class T>
concept Array = std::same_as<T, std::array<typename T::value_type, std::tuple_size<T>::value>>;
template <class T>
concept List = std::same_as<T, std::vector<typename T::value_type>>;
/// A list of plain rows may be long, so it is kept as one run of bytes for each field.
template <class T>
concept Columnar = List<T> && std::is_trivially_copyable_v<typename T::value_type>;

/// Where one field lies in each row of a table.
struct Cells {
  std::size_t rows;
  std::size_t stride;
  std::size_t offset = 0;

  [[nodiscard]] Cells of(const auto& part, const auto& whole) const {
    const auto within =
        reinterpret_cast<const char*>(&part) - reinterpret_cast<const char*>(&whole);
    return {rows, stride, offset + static_cast<std::size_t>(within)};
  }
};

[[noreturn]] void refuse_unknown(const std::string& name) {
  throw InputError("the checkpoint holds '" + printable(name) +
                   "', which this svpf does not know; upgrade svpf");
}

/// Calls `read(document, member)` for each field that the document has.
template <class T>
void read_fields(const Json& json, T& value, const auto& read) {
  require_sound(json.is_object(), "a record is of another type");
  std::set<std::string_view> known;
  for_each_field(value, [&](const char* name, auto& member) {
    known.insert(name);
    if (json.contains(name)) {
      read(json[name], member);
    }
  });
  for (const auto& entry : json.items()) {
    if (!known.contains(entry.key())) {
      refuse_unknown(entry.key());
    }
  }
}

/// `example` stands for the field in any row. An array drops the columns of zeros at its end.
template <class T>
Json write_columns(const char* table, Cells cells, const T& example) {
  Json json;
  if constexpr (std::is_arithmetic_v<T>) {
    std::vector<std::uint8_t> bytes(cells.rows * sizeof(T));
    for (std::size_t i = 0; i < cells.rows; ++i) {
      std::memcpy(&bytes[i * sizeof(T)], table + i * cells.stride + cells.offset, sizeof(T));
    }
    json = Json::binary(std::move(bytes));
  } else if constexpr (Array<T>) {
    for (const auto& item : example) {
      json.push_back(write_columns(table, cells.of(item, example), item));
    }
    const Json zeros = Json::binary(std::vector<std::uint8_t>(cells.rows * sizeof(example[0])));
    while (json.size() > 1 && json.back() == zeros) {
      json.erase(json.size() - 1);
    }
  } else {
    for_each_field(example, [&](const char* name, const auto& member) {
      json[name] = write_columns(table, cells.of(member, example), member);
    });
  }
  return json;
}

template <class T>
void read_columns(const Json& json, char* table, Cells cells, const T& example) {
  if constexpr (std::is_arithmetic_v<T>) {
    const auto& bytes = json.get_binary();
    require_sound(bytes.size() == cells.rows * sizeof(T), "a column has the wrong length");
    for (std::size_t i = 0; i < cells.rows; ++i) {
      require_sound(!std::same_as<T, bool> || bytes[i] <= 1, "a flag is neither 0 nor 1");
      std::memcpy(table + i * cells.stride + cells.offset, &bytes[i * sizeof(T)], sizeof(T));
    }
  } else if constexpr (Array<T>) {
    require_sound(json.is_array() && json.size() <= example.size(), "a table is too wide");
    for (std::size_t k = 0; k < json.size(); ++k) {
      read_columns(json[k], table, cells.of(example[k], example), example[k]);
    }
  } else {
    read_fields(json, example, [&](const Json& part, const auto& member) {
      read_columns(part, table, cells.of(member, example), member);
    });
  }
}

template <class T>
Json write(const T& value) {
  Json json;
  if constexpr (std::is_arithmetic_v<T> || std::same_as<T, std::string>) {
    json = value;
  } else if constexpr (std::is_enum_v<T>) {
    json = name_of(value);
  } else if constexpr (Optional<T>) {
    json = value ? write(*value) : Json();
  } else if constexpr (Map<T>) {
    json = Json::object();
    for (const auto& [name, item] : value) {
      json[name] = write(item);
    }
  } else if constexpr (Columnar<T>) {
    using Item = typename T::value_type;
    json["rows"] = value.size();
    json["columns"] = write_columns(reinterpret_cast<const char*>(value.data()),
                                    {value.size(), sizeof(Item)}, Item{});
  } else if constexpr (Array<T> || List<T>) {
    json = Json::array();
    for (const auto& item : value) {
      json.push_back(write(item));
    }
  } else {
    for_each_field(value,
                   [&](const char* name, const auto& member) { json[name] = write(member); });
  }
  return json;
}

/// No table of a sound document has more rows than the document has `bytes`.
template <class T>
void read(const Json& json, T& value, std::size_t bytes) {
  if constexpr (std::is_arithmetic_v<T> || std::same_as<T, std::string>) {
    require_sound(!std::is_integral_v<T> || !json.is_number_float(), "a count is not whole");
    json.get_to(value);
    require_sound(!std::is_integral_v<T> || Json(value) == json, "a count is out of range");
  } else if constexpr (std::is_enum_v<T>) {
    const std::optional<T> named = value_named<T>(json.get<std::string>());
    if (!named) {
      refuse_unknown(json.get<std::string>());
    }
    value = *named;
  } else if constexpr (Optional<T>) {
    if (!json.is_null()) {
      read(json, value.emplace(), bytes);
    }
  } else if constexpr (Map<T>) {
    for (const auto& [name, item] : json.get_ref<const Json::object_t&>()) {
      read(item, value[name], bytes);
    }
  } else if constexpr (Columnar<T>) {
    using Item = typename T::value_type;
    std::size_t rows = 0;
    read(json.at("rows"), rows, bytes);
    require_sound(rows <= bytes, "a table is too long");
    value.assign(rows, Item{});
    read_columns(json.at("columns"), reinterpret_cast<char*>(value.data()), {rows, sizeof(Item)},
                 Item{});
  } else if constexpr (Array<T> || List<T>) {
    if constexpr (List<T>) {
      value.resize(json.size());
    }
    require_sound(json.is_array() && json.size() <= value.size(), "a list is too long");
    for (std::size_t k = 0; k < json.size(); ++k) {
      read(json[k], value[k], bytes);
    }
  } else {
    read_fields(json, value, [&](const Json& part, auto& member) { read(part, member, bytes); });
  }
}

/// The parser recurses, so a document's depth is checked in a pass of its own.
struct DepthCheck {
  static constexpr int kDeepest = 16;
  int depth = 0;

  static bool null() { return true; }
  static bool boolean(bool /*value*/) { return true; }
  static bool number_integer(std::int64_t /*value*/) { return true; }
  static bool number_unsigned(std::uint64_t /*value*/) { return true; }
  static bool number_float(double /*value*/, const std::string& /*text*/) { return true; }
  static bool string(std::string& /*value*/) { return true; }
  static bool binary(Json::binary_t& /*value*/) { return true; }
  static bool key(std::string& /*name*/) { return true; }
  bool start_object(std::size_t /*size*/) { return ++depth <= kDeepest; }
  bool start_array(std::size_t /*size*/) { return ++depth <= kDeepest; }
  bool end_object() { return --depth >= 0; }
  bool end_array() { return --depth >= 0; }
  static bool parse_error(std::size_t /*at*/, const std::string& /*token*/,
                          const Json::exception& /*error*/) {
    return false;
  }
};

std::string packed(const Json& json) {
  std::string bytes;
  Json::to_msgpack(json, bytes);
  return bytes;
}

void unpack(std::string_view bytes, auto& value) {
  DepthCheck check;
  require_sound(Json::sax_parse(bytes, &check, Json::input_format_t::msgpack),
                "its fields are not MessagePack");
  try {
    read(Json::from_msgpack(bytes), value, bytes.size());
  } catch (const Json::exception&) {
    require_sound(false, "a field is of another type");
  }
}

}  // namespace

std::string write_document(const Stored& stored) {
  return packed(write(stored));
}

std::string write_document(const SeenRows& seen) {
  return packed(write(seen));
}

void read_document(std::string_view bytes, Stored& stored) {
  unpack(bytes, stored);
}

void read_document(std::string_view bytes, SeenRows& seen) {
  unpack(bytes, seen);
}

}  // namespace svpf::detail
