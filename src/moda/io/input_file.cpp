// Lists the datasets of a file, and reads them slab by slab.
#include <moda/io/input_file.hpp>

#include <moda/io/detail/handle.hpp>
#include <moda/io/detail/metadata.hpp>
#include <moda/io/detail/npy_file.hpp>
#include <moda/io/detail/packing.hpp>
#include <moda/io/detail/parts.hpp>
#include <moda/io/detail/storage.hpp>
#include <moda/support/files/signatures.hpp>
#include <moda/support/files/text.hpp>
#include <moda/support/require.hpp>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <optional>

#include <unistd.h>

namespace moda::io {
namespace {

using detail::Handle;
using detail::last_error;
using detail::Metadata;
using detail::Quiet;
using support::concat;
using support::require;

/// Returns nothing unless `path` names a dataset of numbers.
std::optional<Dataset> describe(hid_t file, std::string const& path)
{
  Handle const data(H5Dopen2(file, path.c_str(), H5P_DEFAULT));
  if (!data) {
    return std::nullopt;
  }
  Handle const type(H5Dget_type(*data));
  if (!type || !detail::holds_numbers(type)) {
    return std::nullopt;
  }
  Handle const space(H5Dget_space(*data));
  std::vector<hsize_t> shape(std::max(0, H5Sget_simple_extent_ndims(*space)));
  H5Sget_simple_extent_dims(*space, shape.data(), nullptr);

  bool const single = H5Tget_class(*type) == H5T_FLOAT && H5Tget_size(*type) <= sizeof(float);
  Dataset dataset{path, {shape.begin(), shape.end()}, single};
  if (path.front() != '/') {
    dataset.path = '/' + path;
  }
  return dataset;
}

/// The number of layers along `axis` to read at once. A slab holds about a million values, but it
/// is made of whole chunks, so that none is decompressed twice.
Index slab_thickness(Handle const& data, Part const& part, std::size_t axis)
{
  constexpr Index wanted_values = 1 << 20;
  std::vector<hsize_t> chunk(part.extents.size(), 1);
  if (Handle const plist(H5Dget_create_plist(*data)); H5Pget_layout(*plist) == H5D_CHUNKED) {
    H5Pget_chunk(*plist, static_cast<int>(chunk.size()), chunk.data());
  }
  Index const values_per_layer = detail::values_in(part) / part.extents[axis];
  auto const layers_in_chunk = static_cast<Index>(chunk[axis]);
  return std::max<Index>(1, wanted_values / values_per_layer / layers_in_chunk) * layers_in_chunk;
}

/// Cuts a part along its first axis that has more than one value, so the slabs follow C order.
std::vector<Part> slabs_of(Handle const& data, Part const& part)
{
  auto const is_long = [](Index extent) { return extent > 1; };
  auto const axis = static_cast<std::size_t>(
      std::find_if(part.extents.begin(), part.extents.end(), is_long) - part.extents.begin());
  if (axis == part.extents.size()) {
    return {part};
  }
  Index const thickness = slab_thickness(data, part, axis);
  std::vector<Part> slabs;
  for (Index layer = 0; layer < part.extents[axis]; layer += thickness) {
    Part& slab = slabs.emplace_back(part);
    slab.first[axis] += layer;
    slab.extents[axis] = std::min(thickness, part.extents[axis] - layer);
  }
  return slabs;
}

} // namespace

bool is_hdf5(std::string const& path)
{
  Quiet const quiet;
  if (access(path.c_str(), R_OK) != 0) {
    throw InputError(concat("cannot read ", path, ": ", std::strerror(errno)));
  }
  if (!std::filesystem::is_regular_file(path)) {
    support::refuse_known_folder(path);
    throw InputError(path + " is not a file");
  }
  return H5Fis_hdf5(path.c_str()) > 0;
}

InputFile::InputFile(std::string path) : path_(std::move(path)), file_(std::make_shared<Handle>())
{
  Quiet const quiet;
  if (!is_hdf5(path_)) {
    if (detail::is_npy(path_)) {
      npy_ = std::make_shared<detail::NpyFile const>(path_);
      return;
    }
    support::refuse_known_format(path_, support::first_bytes(path_, support::signature_bytes));
    throw InputError(path_ + " is not an HDF5 file");
  }
  *file_ = Handle(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  if (!*file_) {
    throw InputError(concat("cannot open ", path_, ": ", last_error(),
                            "; is it truncated, damaged or still being written?"));
  }
}

std::vector<Dataset> InputFile::datasets() const
{
  if (npy_) {
    return npy_->datasets();
  }
  Quiet const quiet;
  std::vector<Dataset> found;
  auto const add = [](hid_t root, char const* name, H5L_info_t const* /*link*/, void* list) {
    if (auto const dataset = describe(root, name)) {
      static_cast<std::vector<Dataset>*>(list)->push_back(*dataset);
    }
    return herr_t{0};
  };
  if (H5Lvisit(**file_, H5_INDEX_NAME, H5_ITER_INC, add, &found) < 0) {
    throw InputError(concat(path_, " is damaged: ", last_error()));
  }
  // netCDF keeps a dimension that has no variable as a dataset in which it stores no values.
  auto const is_bare_dimension = [&](Dataset const& dataset) {
    return dataset.shape.size() == 1 &&
           Metadata(*this)
                   .text(dataset.path, "NAME")
                   .rfind("This is a netCDF dimension but not", 0) == 0;
  };
  found.erase(std::remove_if(found.begin(), found.end(), is_bare_dimension), found.end());
  return found;
}

Dataset InputFile::dataset(std::string const& path) const
{
  Quiet const quiet;
  if (auto const found = npy_ ? npy_->find(path) : describe(**file_, path)) {
    return *found;
  }
  std::string message = concat(path_, " has no dataset of numbers named \"", path,
                               "\"; it has:", listing(datasets()));
  if (auto const broken = Metadata(*this).broken_links(); !broken.empty()) {
    message += '\n' + broken.front();
  }
  throw InputError(message);
}

std::vector<std::string> InputFile::sources(Dataset const& dataset) const
{
  if (npy_) {
    return {path_};
  }
  return detail::inspect_storage(Metadata(*this).open(dataset.path)).files;
}

std::vector<std::string> InputFile::warnings(Dataset const& dataset) const
{
  Handle const data = Metadata(*this).open(dataset.path);
  std::string const source = concat(dataset.path, " in ", path_);
  std::vector<std::string> warnings;
  if (std::string const gap = detail::inspect_storage(data).gap; !gap.empty()) {
    warnings.push_back(
        concat(source, " is not complete: ", gap, ", so HDF5's fill value stands in for them"));
  }
  if (detail::Packing(*this, dataset, data).has_doubtful_scale()) {
    warnings.push_back(source + " has the attribute scale_factor, which is not applied, since "
                                "nothing else marks the values as packed; if they are, give it "
                                "as --scale");
  }
  return warnings;
}

void InputFile::read(Dataset const& dataset, Consumer const& consume) const
{
  read(dataset, Part::all_of(dataset), consume);
}

void InputFile::read(Dataset const& dataset, Part const& part, Consumer const& consume) const
{
  Quiet const quiet;
  Handle const data = Metadata(*this).open(dataset.path);
  std::string const lost = detail::inspect_storage(data).lost;
  require(lost.empty(), dataset.path, " in ", path_, " is not whole: ", lost,
          "; put it back beside that file");
  require(npy_ || H5Sget_simple_extent_npoints(*Handle(H5Dget_space(*data))) > 0, dataset.path,
          " in ", path_, " is empty");
  require(part.first.size() == dataset.shape.size() && part.extents.size() == dataset.shape.size(),
          "a part of ", dataset.path, " needs ", dataset.shape.size(), " axes");
  if (detail::is_empty(part)) {
    return;
  }

  detail::Packing const packing(*this, dataset, data);
  std::vector<double> values;
  Index first = 0;
  for (Part const& slab : slabs_of(data, part)) {
    Index const count = detail::values_in(slab);
    values.resize(count);
    read_slab(data, dataset, slab, values.data());
    packing.unpack(values);
    consume(first, values.data(), count);
    first += count;
  }
}

void InputFile::read_slab(Handle const& data, Dataset const& dataset, Part const& slab,
                          double* values) const
{
  if (npy_) {
    npy_->read(dataset, slab, values);
    return;
  }
  std::vector<hsize_t> const count(slab.extents.begin(), slab.extents.end());
  Handle const in_file(H5Dget_space(*data));
  Handle const in_memory = detail::make_space(count);
  if (!count.empty()) { // A scalar has no axis.
    detail::select_box(in_file, {slab.first.begin(), slab.first.end()}, count);
  }
  if (H5Dread(*data, H5T_NATIVE_DOUBLE, *in_memory, *in_file, H5P_DEFAULT, values) < 0) {
    throw InputError(concat("cannot read ", dataset.path, " in ", path_, ": ", last_error(),
                            "; is it damaged, or compressed by a filter that HDF5 lacks?"));
  }
}

std::vector<double> InputFile::attribute(std::string const& object, std::string const& name) const
{
  return Metadata(*this).numbers(object, name);
}

std::string listing(std::vector<Dataset> const& datasets)
{
  if (datasets.empty()) {
    return " none";
  }
  constexpr std::size_t most = 50;
  std::string text;
  for (std::size_t i = 0; i < std::min(most, datasets.size()); ++i) {
    text += concat("\n  \"", datasets[i].path, "\" ", support::tuple_text(datasets[i].shape));
  }
  if (datasets.size() > most) {
    text += concat("\n  and ", datasets.size() - most, " more, which h5ls -r shows");
  }
  return text;
}

} // namespace moda::io
