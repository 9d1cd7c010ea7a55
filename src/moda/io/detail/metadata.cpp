// Each function makes HDF5's calls quietly, and takes a failure to mean that the thing is absent.
#include <moda/io/detail/metadata.hpp>

#include <moda/support/files/text.hpp>
#include <moda/support/require.hpp>

#include <algorithm>
#include <array>
#include <climits>

namespace moda::io::detail {
namespace {

using support::concat;

Handle open_attribute(hid_t file, std::string const& object, std::string const& name)
{
  // The path of the root group is empty where it stands in front of a dataset's name.
  std::string const path = object.empty() ? "/" : object;
  return Handle(H5Aopen_by_name(file, path.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

std::size_t count_in(Handle const& space)
{
  return static_cast<std::size_t>(std::max<hssize_t>(H5Sget_simple_extent_npoints(*space), 0));
}

/// A string of fixed length ends at its first zero byte, if it has one.
std::string unpadded(char const* characters, std::size_t length)
{
  std::string_view const all(characters, length);
  return std::string(support::trimmed(all.substr(0, all.find('\0'))));
}

std::vector<std::string> read_variable_strings(Handle const& attribute, Handle const& type,
                                               std::size_t count)
{
  std::vector<char*> pointers(count, nullptr);
  std::vector<std::string> texts;
  if (H5Aread(*attribute, *type, pointers.data()) < 0) {
    return texts;
  }
  for (char* const pointer : pointers) {
    texts.emplace_back(support::trimmed(pointer != nullptr ? pointer : ""));
    H5free_memory(pointer);
  }
  return texts;
}

std::vector<std::string> read_fixed_strings(Handle const& attribute, Handle const& type,
                                            std::size_t count)
{
  std::size_t const length = H5Tget_size(*type);
  std::vector<char> characters(count * length);
  std::vector<std::string> texts;
  if (H5Aread(*attribute, *type, characters.data()) < 0) {
    return texts;
  }
  for (std::size_t i = 0; i < count; ++i) {
    texts.push_back(unpadded(&characters[i * length], length));
  }
  return texts;
}

/// HDF5 converts the strings of a table to this length.
using TableText = std::array<char, 256>;

Handle table_string()
{
  Handle string(H5Tcopy(H5T_C_S1));
  H5Tset_size(*string, sizeof(TableText));
  return string;
}

/// The member `value` of the record whose member `name` matches.
template <class Value>
std::optional<Value> look_up(hid_t file, std::string const& table, std::string const& name,
                             hid_t value_type)
{
  constexpr std::size_t most_records = 100000;
  struct Record {
    TableText name;
    Value value;
  };

  // HDF5 matches the members by their names.
  Handle const type(H5Tcreate(H5T_COMPOUND, sizeof(Record)));
  H5Tinsert(*type, "name", offsetof(Record, name), *table_string());
  H5Tinsert(*type, "value", offsetof(Record, value), value_type);

  Handle const data(H5Dopen2(file, table.c_str(), H5P_DEFAULT));
  std::size_t const count = count_in(Handle(H5Dget_space(*data)));
  if (count == 0 || count > most_records) {
    return std::nullopt;
  }
  std::vector<Record> records(count);
  if (H5Dread(*data, *type, H5S_ALL, H5S_ALL, H5P_DEFAULT, records.data()) < 0) {
    return std::nullopt;
  }
  for (Record const& record : records) {
    if (unpadded(record.name.data(), record.name.size()) == name) {
      return record.value;
    }
  }
  return std::nullopt;
}

/// The file and the place in it that identify an object.
std::optional<std::string> identity_of(hid_t file, std::string const& path)
{
  Handle const object(H5Oopen(file, path.c_str(), H5P_DEFAULT));
  if (!object) {
    return std::nullopt;
  }
#if H5_VERSION_GE(1, 12, 0)
  H5O_info2_t info{};
  H5Oget_info3(*object, &info, H5O_INFO_BASIC);
  std::string const place(reinterpret_cast<char const*>(&info.token), sizeof info.token);
#else
  H5O_info_t info{};
  H5Oget_info(*object, &info);
  haddr_t const place = info.addr;
#endif
  return concat(info.fileno, ' ', place);
}

/// Where a soft or an external link points.
std::string target_of(hid_t group, char const* name, H5L_info_t const& link)
{
  std::vector<char> value(link.u.val_size + 1);
  H5Lget_val(group, name, value.data(), value.size(), H5P_DEFAULT);
  if (link.type != H5L_TYPE_EXTERNAL) {
    return value.data();
  }
  char const* file = "";
  char const* object = "";
  H5Lunpack_elink_val(value.data(), link.u.val_size, nullptr, &file, &object);
  return concat(object, " in ", file);
}

} // namespace

Handle Metadata::open(std::string const& object) const
{
  Quiet const quiet;
  return Handle(H5Oopen(**file_, object.c_str(), H5P_DEFAULT));
}

std::vector<std::string> Metadata::members(std::string const& group) const
{
  Quiet const quiet;
  std::vector<std::string> names;
  auto const add = [](hid_t /*group*/, char const* name, H5L_info_t const* /*link*/, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  H5Literate_by_name(**file_, (group + '/').c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add,
                     &names, H5P_DEFAULT);
  return names;
}

bool Metadata::is_same(std::string const& a, std::string const& b) const
{
  Quiet const quiet;
  std::optional<std::string> const identity = identity_of(**file_, a);
  return identity && identity == identity_of(**file_, b);
}

bool Metadata::has_attribute(std::string const& object, std::string const& name) const
{
  Quiet const quiet;
  return static_cast<bool>(open_attribute(**file_, object, name));
}

std::vector<double> Metadata::numbers(std::string const& object, std::string const& name) const
{
  Quiet const quiet;
  Handle const attribute = open_attribute(**file_, object, name);
  if (!attribute || !holds_numbers(Handle(H5Aget_type(*attribute)))) {
    return {};
  }
  std::vector<double> values(count_in(Handle(H5Aget_space(*attribute))));
  if (!values.empty() && H5Aread(*attribute, H5T_NATIVE_DOUBLE, values.data()) < 0) {
    throw InputError(concat("cannot read the attribute ", name, " in ", path_, ": ", last_error()));
  }
  return values;
}

std::optional<double> Metadata::number(std::string const& object, std::string const& name) const
{
  std::vector<double> const values = numbers(object, name);
  if (values.empty()) {
    return std::nullopt;
  }
  return values.front();
}

std::vector<std::string> Metadata::texts(std::string const& object, std::string const& name) const
{
  Quiet const quiet;
  Handle const attribute = open_attribute(**file_, object, name);
  Handle const type(H5Aget_type(*attribute));
  if (!type || H5Tget_class(*type) != H5T_STRING) {
    return {};
  }
  std::size_t const count = count_in(Handle(H5Aget_space(*attribute)));
  if (H5Tis_variable_str(*type) > 0) {
    return read_variable_strings(attribute, type, count);
  }
  return read_fixed_strings(attribute, type, count);
}

std::string Metadata::text(std::string const& object, std::string const& name) const
{
  std::vector<std::string> const all = texts(object, name);
  if (all.empty()) {
    return "";
  }
  return all.front();
}

std::string Metadata::text_in_table(std::string const& table, std::string const& name) const
{
  Quiet const quiet;
  std::optional<TableText> const text = look_up<TableText>(**file_, table, name, *table_string());
  if (!text) {
    return "";
  }
  return unpadded(text->data(), text->size());
}

std::optional<double> Metadata::number_in_table(std::string const& table,
                                                std::string const& name) const
{
  Quiet const quiet;
  return look_up<double>(**file_, table, name, H5T_NATIVE_DOUBLE);
}

std::string Metadata::text_in_dataset(std::string const& dataset) const
{
  constexpr std::size_t most_bytes = 1 << 26;
  Quiet const quiet;
  Handle const data(H5Dopen2(**file_, dataset.c_str(), H5P_DEFAULT));
  Handle const type(H5Dget_type(*data));
  if (!type) {
    return "";
  }
  std::size_t const count = count_in(Handle(H5Dget_space(*data)));
  std::size_t const size = H5Tget_size(*type);
  bool const is_string = H5Tget_class(*type) == H5T_STRING && H5Tis_variable_str(*type) == 0;
  bool const is_character = H5Tget_class(*type) == H5T_INTEGER && size == 1;
  if (!(is_string || is_character) || size == 0 || count > most_bytes / size) {
    return "";
  }
  std::vector<char> characters(count * size);
  if (H5Dread(*data, *type, H5S_ALL, H5S_ALL, H5P_DEFAULT, characters.data()) < 0) {
    return "";
  }
  return unpadded(characters.data(), characters.size());
}

std::vector<std::string> Metadata::dimension_scales(std::string const& dataset) const
{
  // The attribute holds a list of references for each axis. Reading it spares us HDF5's high-level
  // library.
  Quiet const quiet;
  Handle const attribute = open_attribute(**file_, dataset, "DIMENSION_LIST");
  Handle const type(H5Tvlen_create(H5T_STD_REF_OBJ));
  std::vector<hvl_t> lists(count_in(Handle(H5Aget_space(*attribute))));
  if (lists.empty() || H5Aread(*attribute, *type, lists.data()) < 0) {
    return {};
  }
  std::vector<std::string> scales;
  for (hvl_t const& list : lists) {
    std::vector<char> name(PATH_MAX);
    if (list.len > 0) {
      H5Rget_name(*attribute, H5R_OBJECT, list.p, name.data(), name.size());
    }
    scales.emplace_back(name.data());
    H5free_memory(list.p);
  }
  return scales;
}

std::vector<std::string> Metadata::broken_links() const
{
  Quiet const quiet;
  std::vector<std::string> broken;
  auto const add = [](hid_t root, char const* name, H5L_info_t const* link, void* list) {
    if (link->type != H5L_TYPE_HARD && !Handle(H5Oopen(root, name, H5P_DEFAULT))) {
      static_cast<std::vector<std::string>*>(list)->push_back(concat(
          '/', name, " is a link to ", target_of(root, name, *link), ", which cannot be opened"));
    }
    return herr_t{0};
  };
  H5Lvisit(**file_, H5_INDEX_NAME, H5_ITER_INC, add, &broken);
  return broken;
}

} // namespace moda::io::detail
