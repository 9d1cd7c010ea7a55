#include <moda/io/detail/shared_file.hpp>

#include <moda/core/error.hpp>
#include <moda/io/detail/handle.hpp>

#include <algorithm>

namespace moda::io::detail {

bool SharedFile::is_parallel()
{
#ifdef H5_HAVE_PARALLEL
  return true;
#else
  return false;
#endif
}

SharedFile::SharedFile(std::string const& path, std::string name,
                       [[maybe_unused]] std::optional<int> communicator)
    : name_(std::move(name))
{
  Quiet const quiet;
  Handle const access(H5Pcreate(H5P_FILE_ACCESS));
#ifdef H5_HAVE_PARALLEL
  if (communicator) {
    H5Pset_fapl_mpio(*access, MPI_Comm_f2c(*communicator), MPI_INFO_NULL);
  }
#endif
  file_ = std::make_shared<Handle>(H5Fopen(path.c_str(), H5F_ACC_RDWR, *access));
  check(static_cast<bool>(*file_));
}

template <class T>
void SharedFile::write(std::string const& dataset, Part const& part, Part const& held,
                       T const* values)
{
  Quiet const quiet;
  Handle const data(H5Dopen2(**file_, dataset.c_str(), H5P_DEFAULT));
  check(static_cast<bool>(data));
  if (std::count(part.extents.begin(), part.extents.end(), 0) != 0) {
    return;
  }
  Handle const in_file(H5Dget_space(*data));
  Handle const in_memory = make_space({held.extents.begin(), held.extents.end()});
  std::vector<hsize_t> count(part.extents.begin(), part.extents.end());
  std::vector<hsize_t> start(part.first.begin(), part.first.end());
  H5Sselect_hyperslab(*in_file, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
  std::transform(start.begin(), start.end(), held.first.begin(), start.begin(), std::minus<>());
  H5Sselect_hyperslab(*in_memory, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
  // Independent writes, so that one rank's failure leaves no other waiting.
  check(H5Dwrite(*data, native_type(values), *in_memory, *in_file, H5P_DEFAULT, values) >= 0);
}

template void SharedFile::write(std::string const&, Part const&, Part const&, float const*);
template void SharedFile::write(std::string const&, Part const&, Part const&, double const*);
template void SharedFile::write(std::string const&, Part const&, Part const&, std::uint8_t const*);

void SharedFile::close()
{
  Quiet const quiet;
  check(file_->close());
}

void SharedFile::check(bool succeeded) const
{
  if (!succeeded) {
    throw OutputError("cannot write " + name_ + ": " + last_error());
  }
}

} // namespace moda::io::detail
