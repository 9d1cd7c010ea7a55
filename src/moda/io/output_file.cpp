#include <moda/io/output_file.hpp>

#include <moda/core/detail/require.hpp>
#include <moda/io/detail/handle.hpp>
#include <moda/io/detail/staged_file.hpp>

namespace moda::io {
namespace {

using detail::Handle;
using detail::Quiet;

hid_t native_type(float const* /*values*/) { return H5T_NATIVE_FLOAT; }
hid_t native_type(double const* /*values*/) { return H5T_NATIVE_DOUBLE; }
hid_t native_type(Index const* /*values*/) { return H5T_NATIVE_INT64; }
hid_t native_type(std::uint8_t const* /*values*/) { return H5T_NATIVE_UINT8; }

Handle make_space(std::vector<hsize_t> const& shape)
{
  return Handle(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

} // namespace

struct OutputFile::State {
  detail::StagedFile staged;
  Handle file;

  explicit State(std::string const& path) : staged(path) {}

  void check(bool succeeded) const
  {
    if (!succeeded) {
      throw OutputError("cannot write " + staged.path() + ": " + detail::last_error());
    }
  }

  void set(std::string const& name, hid_t type, Handle const& space, void const* values) const
  {
    Handle const made(H5Acreate2(*file, name.c_str(), type, *space, H5P_DEFAULT, H5P_DEFAULT));
    check(made && (values == nullptr || H5Awrite(*made, type, values) >= 0));
  }

  void set(std::string const& name, std::string const& text) const
  {
    Handle const type(H5Tcopy(H5T_C_S1));
    H5Tset_size(*type, H5T_VARIABLE);
    H5Tset_cset(*type, H5T_CSET_UTF8);
    char const* const characters = text.c_str();
    set(name, *type, make_space({}), &characters);
  }

  template <class T>
  void set(std::string const& name, std::vector<T> const& values) const
  {
    set(name, native_type(values.data()), make_space({values.size()}), values.data());
  }

  template <class T>
  void set(std::string const& name, T const& value) const
  {
    set(name, native_type(&value), make_space({}), &value);
  }
};

OutputFile::OutputFile(std::string const& path) : state_(std::make_unique<State>(path))
{
  Quiet const quiet;
  state_->file =
      Handle(H5Fcreate(state_->staged.draft().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
  state_->check(static_cast<bool>(state_->file));
}

OutputFile::~OutputFile()
{
  Quiet const quiet;
  state_.reset();
}

template <class T>
void OutputFile::write(std::string const& name, std::vector<Index> const& shape, T const* values)
{
  Quiet const quiet;
  hid_t const type = native_type(values);
  Handle const space = make_space({shape.begin(), shape.end()});
  Handle data(
      H5Dcreate2(*state_->file, name.c_str(), type, *space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  state_->check(data && H5Dwrite(*data, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0 &&
                data.close());
}

template void OutputFile::write(std::string const&, std::vector<Index> const&, float const*);
template void OutputFile::write(std::string const&, std::vector<Index> const&, double const*);
template void OutputFile::write(std::string const&, std::vector<Index> const&, std::uint8_t const*);

void OutputFile::set(std::string const& name, Attribute const& value)
{
  Quiet const quiet;
  std::visit([&](auto const& held) { state_->set(name, held); }, value);
}

void OutputFile::commit()
{
  Quiet const quiet;
  state_->check(state_->file.close());
  state_->staged.commit();
}

void disable_hdf5_exit_handler() { H5dont_atexit(); }

} // namespace moda::io
