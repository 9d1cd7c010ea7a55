// Gathers the bytes of each value by the array's strides, and lets HDF5 convert them to doubles.
#include <moda/io/detail/npy_file.hpp>

#include <moda/io/detail/handle.hpp>
#include <moda/io/detail/npy_header.hpp>
#include <moda/io/detail/parts.hpp>
#include <moda/support/files/text.hpp>
#include <moda/support/require.hpp>

#include <cmath>
#include <cstring>
#include <filesystem>
#include <map>

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

namespace moda::io::detail {
namespace {

using support::concat;
using support::require;
using Layout = NpyFile::Layout;

constexpr char const* plain_array_path = "/array";

std::shared_ptr<char const> map_file(std::string const& path, std::size_t size)
{
  int const file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  void* const start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0);
  int const cause = errno;
  close(file);
  require(start != MAP_FAILED, "cannot read ", path, ": ", std::strerror(cause));
  return {static_cast<char const*>(start), [start, size](char const*) { munmap(start, size); }};
}

/// IEEE's half precision has a sign in bit 15, 5 bits of exponent and 10 of mantissa.
Handle half_precision_type()
{
  Handle type(H5Tcopy(H5T_IEEE_F32LE));
  H5Tset_fields(*type, 15, 10, 5, 0, 10);
  H5Tset_size(*type, 2);
  H5Tset_ebias(*type, 15);
  return type;
}

/// HDF5's counterpart of a type such as "<f8". It tests false unless that is a real number.
Handle hdf5_type(std::string const& name)
{
  // HDF5's constants expand to comma expressions, which nvcc garbles in a braced list.
  std::map<std::string, hid_t> types;
  types["b1"] = H5T_STD_U8LE;
  types["i1"] = H5T_STD_I8LE;
  types["i2"] = H5T_STD_I16LE;
  types["i4"] = H5T_STD_I32LE;
  types["i8"] = H5T_STD_I64LE;
  types["u1"] = H5T_STD_U8LE;
  types["u2"] = H5T_STD_U16LE;
  types["u4"] = H5T_STD_U32LE;
  types["u8"] = H5T_STD_U64LE;
  types["f4"] = H5T_IEEE_F32LE;
  types["f8"] = H5T_IEEE_F64LE;

  std::string const kind_and_size(support::without_leading(name, "<>|"));
  Handle type;
  if (kind_and_size == "f2") {
    type = half_precision_type();
  } else if (auto const known = types.find(kind_and_size); known != types.end()) {
    type = Handle(H5Tcopy(known->second));
  }
  if (type && name.front() == '>') {
    H5Tset_order(*type, H5T_ORDER_BE);
  }
  return type;
}

/// The bytes in one value of any type but a Python object. A "U" counts characters of four bytes.
double bytes_in(std::string const& type, std::string const& path)
{
  std::size_t const digits = std::min(type.find_first_of("0123456789"), type.size());
  auto const size = support::to_number(type.substr(digits, type.find('[') - digits));
  require(size && type.find('O') == std::string::npos, path,
          " holds pickled Python objects; save an array of numbers with numpy.save");
  return type.find('U') == std::string::npos ? *size : 4 * *size;
}

/// The result is a double, since the product of a damaged shape may not fit an integer.
double product(std::vector<Index> const& shape)
{
  return std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<>());
}

std::vector<Index> strides_of(std::vector<Index> const& shape, Index bytes, bool fortran_order)
{
  std::vector<Index> strides(shape.size());
  for (std::size_t n = 0; n < shape.size(); ++n) {
    std::size_t const axis = fortran_order ? n : shape.size() - 1 - n;
    strides[axis] = bytes;
    bytes *= shape[axis];
  }
  return strides;
}

Layout layout_of_field(NpyHeader const& header, NpyField const& field, Index offset,
                       Index record_bytes)
{
  Handle const type = hdf5_type(field.type);
  auto const bytes = static_cast<Index>(H5Tget_size(*type));
  bool const is_single = H5Tget_class(*type) == H5T_FLOAT && bytes <= 4;
  Layout layout{{header.has_records ? '/' + field.name : plain_array_path, header.shape, is_single},
                offset,
                strides_of(header.shape, record_bytes, header.fortran_order),
                field.type};
  std::vector<Index> const inner_strides = strides_of(field.shape, bytes, false);
  layout.dataset.shape.insert(layout.dataset.shape.end(), field.shape.begin(), field.shape.end());
  layout.strides.insert(layout.strides.end(), inner_strides.begin(), inner_strides.end());
  return layout;
}

} // namespace

bool is_npy(std::string const& path)
{
  return support::first_bytes(path, npy_signature.size()) == npy_signature;
}

NpyFile::NpyFile(std::string const& path)
{
  Quiet const quiet;
  std::size_t const size = std::filesystem::file_size(path);
  bytes_ = map_file(path, size);
  NpyHeader const header = parse_npy_header({bytes_.get(), size}, path);

  double record_bytes = 0;
  for (NpyField const& field : header.fields) {
    record_bytes += bytes_in(field.type, path) * product(field.shape);
  }
  double const value_bytes = record_bytes * product(header.shape);
  auto const room = static_cast<double>(static_cast<Index>(size) - header.size);
  std::string const shape = support::tuple_text(header.shape);
  require(value_bytes > 0, path, " holds an empty array of shape ", shape);
  require(value_bytes <= room, path, " is too short for its array of shape ", shape,
          "; is it truncated or still being written?");
  require(value_bytes == room, path, " has more bytes than its array of shape ", shape,
          " needs; if several arrays were saved into it, give each a file of its own");

  Index offset = header.size;
  for (NpyField const& field : header.fields) {
    if (hdf5_type(field.type)) {
      layouts_.push_back(layout_of_field(header, field, offset, static_cast<Index>(record_bytes)));
    }
    offset += static_cast<Index>(bytes_in(field.type, path) * product(field.shape));
  }
  require(!layouts_.empty(), path, " holds values of NumPy's type ", header.fields.front().type,
          "; save real numbers of up to 64 bits, as astype(float) gives them");
}

std::vector<Dataset> NpyFile::datasets() const
{
  std::vector<Dataset> all;
  all.reserve(layouts_.size());
  for (Layout const& layout : layouts_) {
    all.push_back(layout.dataset);
  }
  return all;
}

std::optional<Dataset> NpyFile::find(std::string const& path) const
{
  if (auto const layout = layout_of(path)) {
    return layout->dataset;
  }
  return std::nullopt;
}

std::optional<Layout> NpyFile::layout_of(std::string const& path) const
{
  std::string const name(support::without_leading(path, "/"));
  for (Layout const& layout : layouts_) {
    if (layout.dataset.path == '/' + name) {
      return layout;
    }
  }

  Layout const& table = layouts_.front();
  double const column = support::to_number(name).value_or(0);
  if (table.dataset.path != plain_array_path || table.dataset.shape.size() != 2 ||
      column != std::floor(column) || column < 1 ||
      column > static_cast<double>(table.dataset.shape[1])) {
    return std::nullopt;
  }
  return Layout{{'/' + name, {table.dataset.shape[0]}, table.dataset.single_precision},
                table.offset + static_cast<Index>(column - 1) * table.strides[1],
                {table.strides[0]},
                table.type};
}

void NpyFile::read(Dataset const& dataset, Part const& part, double* values) const
{
  Quiet const quiet;
  std::optional<Layout> const layout = layout_of(dataset.path);
  if (!layout || !lies_in(part, Part::all_of(layout->dataset))) {
    throw InputError(concat("a NumPy file has no such part of ", dataset.path));
  }
  Handle const type = hdf5_type(layout->type);
  auto const bytes = static_cast<Index>(H5Tget_size(*type));
  Index const count = values_in(part);
  Index const row_length = part.extents.empty() ? 1 : part.extents.back();
  Index const stride_in_row = part.extents.empty() ? 0 : layout->strides.back();

  // No type is wider than a double, so the bytes can be converted where they are gathered.
  char* const gathered = reinterpret_cast<char*>(values);
  for (Index first = 0; first < count; first += row_length) {
    char const* row = bytes_.get() + layout->offset;
    Index rest = first;
    for (std::size_t axis = part.extents.size(); axis-- > 0;) {
      row += (part.first[axis] + rest % part.extents[axis]) * layout->strides[axis];
      rest /= part.extents[axis];
    }
    for (Index i = 0; i < row_length; ++i) {
      std::memcpy(gathered + (first + i) * bytes, row + i * stride_in_row, bytes);
    }
  }
  if (H5Tconvert(*type, H5T_NATIVE_DOUBLE, count, values, nullptr, H5P_DEFAULT) < 0) {
    throw InputError(concat("cannot convert NumPy's type ", layout->type, ": ", last_error()));
  }
}

} // namespace moda::io::detail
