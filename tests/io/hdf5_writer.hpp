// Writes the files of tests through HDF5's own interface, so that they owe nothing to the library.
#pragma once

#include <gmock/gmock.h>
#include <hdf5.h>

#include <filesystem>

namespace testing_support {

/// Adds to a file, which it makes if need be. Whatever has the same name is replaced.
class Hdf5Writer {
public:
  explicit Hdf5Writer(std::string const& path) : file_(open(path)) {}
  Hdf5Writer(Hdf5Writer const&) = delete;
  Hdf5Writer& operator=(Hdf5Writer const&) = delete;
  ~Hdf5Writer() { H5Fclose(file_); }

  /// Without values, the dataset is never written, and takes no space.
  void dataset(std::string const& name, std::vector<hsize_t> const& shape,
               std::vector<double> const& values, hid_t type = H5T_NATIVE_DOUBLE) const
  {
    write(name, shape, type, H5T_NATIVE_DOUBLE, values.empty() ? nullptr : values.data());
  }

  void list(std::string const& name, std::vector<double> const& values,
            hid_t type = H5T_NATIVE_DOUBLE) const
  {
    dataset(name, {values.size()}, values, type);
  }

  void text(std::string const& name, std::string const& value) const
  {
    hid_t const type = string_type(value.size() + 1);
    write(name, {}, type, type, value.c_str());
    close({type});
  }

  /// A table of one record, whose strings are padded as Fortran does it.
  void table(std::string const& name, std::string key, std::string value) const
  {
    value.resize(record_width, ' ');
    hid_t const type = string_type(record_width);
    write_record(name, std::move(key), type, value);
    close({type});
  }

  void table(std::string const& name, std::string key, int value) const
  {
    std::string const bytes(reinterpret_cast<char const*>(&value), sizeof value);
    write_record(name, std::move(key), H5T_NATIVE_INT, bytes);
  }

  void numbers(std::string const& object, char const* name, std::vector<double> const& values,
               hid_t type = H5T_NATIVE_DOUBLE) const
  {
    attach(object, name, values.size(), type, H5T_NATIVE_DOUBLE, values.data());
  }

  void texts(std::string const& object, char const* name,
             std::vector<std::string> const& values) const
  {
    constexpr std::size_t width = 21;
    std::string all;
    for (std::string value : values) {
      value.resize(width);
      all += value;
    }
    hid_t const type = string_type(width);
    attach(object, name, values.size(), type, type, all.data());
    close({type});
  }

  /// Attaches one list to each axis of a dataset, as netCDF does.
  void scales(std::string const& object, std::vector<std::string> const& names) const
  {
    std::vector<hobj_ref_t> references(names.size());
    std::vector<hvl_t> lists;
    for (std::size_t i = 0; i < names.size(); ++i) {
      H5Rcreate(&references[i], file_, names[i].c_str(), H5R_OBJECT, -1);
      lists.push_back({1, &references[i]});
    }
    hid_t const type = H5Tvlen_create(H5T_STD_REF_OBJ);
    attach(object, "DIMENSION_LIST", lists.size(), type, type, lists.data());
    close({type});
  }

  void remove(std::string const& name) const
  {
    H5E_BEGIN_TRY { H5Ldelete(file_, name.c_str(), H5P_DEFAULT); }
    H5E_END_TRY
  }

private:
  static constexpr std::size_t record_width = 80;

  static hid_t open(std::string const& path)
  {
    if (!std::filesystem::exists(path)) {
      return H5Fcreate(path.c_str(), H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT);
    }
    // HDF5 does not write to a file that a test still reads, so a copy takes its place.
    std::filesystem::copy_file(path, path + ".copy");
    std::filesystem::rename(path + ".copy", path);
    return H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
  }

  static hid_t string_type(std::size_t size)
  {
    hid_t const type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    return type;
  }

  void write(std::string const& name, std::vector<hsize_t> const& shape, hid_t in_file,
             hid_t in_memory, void const* values) const
  {
    remove(name);
    hid_t const space = H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr);
    hid_t const links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(links, 1);
    hid_t const data =
        H5Dcreate2(file_, name.c_str(), in_file, space, links, H5P_DEFAULT, H5P_DEFAULT);
    if (values != nullptr) {
      EXPECT_GE(H5Dwrite(data, in_memory, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), 0);
    }
    close({data, links, space});
  }

  void write_record(std::string const& name, std::string key, hid_t value_type,
                    std::string const& value) const
  {
    key.resize(record_width, ' ');
    hid_t const key_type = string_type(record_width);
    hid_t const type = H5Tcreate(H5T_COMPOUND, key.size() + value.size());
    H5Tinsert(type, "name", 0, key_type);
    H5Tinsert(type, "value", key.size(), value_type);
    write(name, {1}, type, type, (key + value).data());
    close({type, key_type});
  }

  void attach(std::string const& object, char const* name, hsize_t count, hid_t in_file,
              hid_t in_memory, void const* values) const
  {
    if (H5Aexists_by_name(file_, object.c_str(), name, H5P_DEFAULT) > 0) {
      H5Adelete_by_name(file_, object.c_str(), name, H5P_DEFAULT);
    }
    hid_t const space = H5Screate_simple(1, &count, nullptr);
    hid_t const attribute = H5Acreate_by_name(file_, object.c_str(), name, in_file, space,
                                              H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    EXPECT_GE(H5Awrite(attribute, in_memory, values), 0);
    close({attribute, space});
  }

  static void close(std::initializer_list<hid_t> identifiers)
  {
    for (hid_t const identifier : identifiers) {
      H5Idec_ref(identifier);
    }
  }

  hid_t file_;
};

} // namespace testing_support
