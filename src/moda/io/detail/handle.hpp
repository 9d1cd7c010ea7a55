// Small wrappers that make HDF5's C interface safe to use with exceptions.
#pragma once

#include <hdf5.h>

#include <string>
#include <utility>
#include <vector>

namespace moda::io::detail {

/// Owns an identifier of any kind. A failed call gives one that tests false.
class Handle {
public:
  explicit Handle(hid_t id = -1) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Handle& operator=(Handle&& other) noexcept
  {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() { close(); }

  /// Returns false if that fails, as it may when a file's buffers meet a full disk.
  bool close()
  {
    if (id_ < 0) {
      return true;
    }
    return H5Idec_ref(std::exchange(id_, -1)) >= 0;
  }
  hid_t operator*() const { return id_; }
  explicit operator bool() const { return id_ >= 0; }

private:
  hid_t id_;
};

inline hid_t native_type(float const* /*values*/) { return H5T_NATIVE_FLOAT; }
inline hid_t native_type(double const* /*values*/) { return H5T_NATIVE_DOUBLE; }
inline hid_t native_type(std::int64_t const* /*values*/) { return H5T_NATIVE_INT64; }
inline hid_t native_type(std::uint8_t const* /*values*/) { return H5T_NATIVE_UINT8; }

inline bool holds_numbers(Handle const& type)
{
  H5T_class_t const kind = H5Tget_class(*type);
  // h5py stores a bool as an enum.
  return kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM;
}

/// An empty shape gives the space of a scalar.
inline Handle make_space(std::vector<hsize_t> const& shape)
{
  return Handle(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

/// Narrows a dataspace to the box of `count` values from `start`.
inline void select_box(Handle const& space, std::vector<hsize_t> const& start,
                       std::vector<hsize_t> const& count)
{
  H5Sselect_hyperslab(*space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
}

/// Keeps HDF5 from printing its errors, and then gives the host code its own setting back.
class Quiet {
public:
  Quiet()
  {
    H5Eget_auto2(H5E_DEFAULT, &handler_, &data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Quiet(Quiet const&) = delete;
  Quiet& operator=(Quiet const&) = delete;
  ~Quiet() { H5Eset_auto2(H5E_DEFAULT, handler_, data_); }

private:
  H5E_auto2_t handler_ = nullptr;
  void* data_ = nullptr;
};

/// The innermost cause of HDF5's last error.
inline std::string last_error()
{
  std::string cause = "unknown error";
  auto const keep_first = [](unsigned depth, H5E_error2_t const* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) {
      *static_cast<std::string*>(text) = error->desc;
    }
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  // A failed system call is reported with its time, address and offset. Its reason is enough.
  std::string const quote = "error message = '";
  if (auto const start = cause.find(quote); start != std::string::npos) {
    cause.erase(0, start + quote.size());
    cause = cause.substr(0, cause.find('\''));
  }
  return cause;
}

} // namespace moda::io::detail
