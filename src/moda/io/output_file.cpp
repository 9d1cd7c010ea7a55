// Writes datasets and attributes into a staged HDF5 file.
#include <moda/io/output_file.hpp>

#include <moda/io/detail/handle.hpp>
#include <moda/support/files/staged_file.hpp>
#include <moda/support/require.hpp>

namespace moda::io {

using detail::Handle;
using detail::make_space;
using detail::native_type;
using detail::Quiet;

namespace {

/// The properties of a link that makes the groups in its name.
Handle making_groups()
{
  Handle links(H5Pcreate(H5P_LINK_CREATE));
  H5Pset_create_intermediate_group(*links, 1);
  return links;
}

} // namespace

struct OutputFile::State {
  support::StagedFile staged;
  Handle file;

  explicit State(std::string const& path) : staged(path) {}

  void check(bool succeeded) const
  {
    if (!succeeded) {
      throw OutputError("cannot write " + staged.path() + ": " + detail::last_error());
    }
  }

  void set(std::string const& object, std::string const& name, hid_t type, Handle const& space,
           void const* values) const
  {
    Handle const made(H5Acreate_by_name(*file, object.c_str(), name.c_str(), type, *space,
                                        H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    check(static_cast<bool>(made));
    if (values != nullptr) { // An empty list has none.
      check(H5Awrite(*made, type, values) >= 0);
    }
  }

  void set(std::string const& object, std::string const& name, std::string const& text) const
  {
    Handle const type(H5Tcopy(H5T_C_S1));
    H5Tset_size(*type, H5T_VARIABLE);
    H5Tset_cset(*type, H5T_CSET_UTF8);
    char const* const characters = text.c_str();
    set(object, name, *type, make_space({}), &characters);
  }

  template <class T>
  void set(std::string const& object, std::string const& name, std::vector<T> const& values) const
  {
    set(object, name, native_type(values.data()), make_space({values.size()}), values.data());
  }

  template <class T>
  void set(std::string const& object, std::string const& name, T const& value) const
  {
    set(object, name, native_type(&value), make_space({}), &value);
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
  // The room is set aside at once, so that other processes can fill it without changing the file's
  // structure. Zeros in it would only be written over.
  Handle const plist(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_alloc_time(*plist, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(*plist, H5D_FILL_TIME_NEVER);
  Handle const links = making_groups();
  Handle data(H5Dcreate2(*state_->file, name.c_str(), type, *space, *links, *plist, H5P_DEFAULT));
  state_->check(static_cast<bool>(data));
  if (values != nullptr) {
    state_->check(H5Dwrite(*data, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
  }
  state_->check(data.close());
}

template void OutputFile::write(std::string const&, std::vector<Index> const&, float const*);
template void OutputFile::write(std::string const&, std::vector<Index> const&, double const*);
template void OutputFile::write(std::string const&, std::vector<Index> const&, std::uint8_t const*);
template void OutputFile::write(std::string const&, std::vector<Index> const&, Index const*);

void OutputFile::set(std::string const& name, Attribute const& value) { set("/", name, value); }

void OutputFile::set(std::string const& object, std::string const& name, Attribute const& value)
{
  Quiet const quiet;
  std::visit([&](auto const& held) { state_->set(object, name, held); }, value);
}

void OutputFile::link(std::string const& dataset, std::string const& alias)
{
  Quiet const quiet;
  hid_t const file = *state_->file;
  Handle const links = making_groups();
  state_->check(H5Lcreate_hard(file, dataset.c_str(), file, alias.c_str(), *links, H5P_DEFAULT) >=
                0);
}

std::string OutputFile::close()
{
  Quiet const quiet;
  state_->check(state_->file.close());
  return state_->staged.draft();
}

void OutputFile::commit()
{
  close();
  state_->staged.commit();
}

void disable_hdf5_exit_handler() { H5dont_atexit(); }

} // namespace moda::io
