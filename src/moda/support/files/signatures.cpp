// One row for each format: how it starts, what to call it, and how to convert it.
#include <moda/support/files/signatures.hpp>

#include <moda/support/require.hpp>

#include <cstdint>
#include <filesystem>

namespace moda::support {
namespace {

using namespace std::string_view_literals;

constexpr char const* grid_by_yt =
    "load it with yt, and save a field of a covering_grid with numpy.save";
constexpr char const* by_vtk = "load it with PyVista, and save the array in the shape of its grid "
                               "with numpy.save";
constexpr char const* particles_by_pynbody =
    "load it with pynbody or yt, and save the columns x, y, z and rho with numpy.savetxt";
constexpr char const* by_adios = "read the variable with the Python module adios2 or openpmd_api, "
                                 "and save it with numpy.save";
constexpr char const* by_unpacking = "unpack it first; only text that gzip has compressed is read "
                                     "as it is";

struct Signature {
  std::string_view start;
  char const* format;
  char const* cure;
};

constexpr Signature signatures[] = {
    {"# vtk DataFile", "a legacy VTK file", by_vtk},
    {"<VTKFile", "a VTK XML file", by_vtk},
    {"SIMPLE  =", "a FITS file",
     "read it with astropy.io.fits.getdata, and save it with numpy.save"},
    {"HyperCLaw-V", "the header of an AMReX plotfile", grid_by_yt},
    {"FAB ((", "a part of an AMReX plotfile", grid_by_yt},
    {"Athena binary output", "a binary dump of AthenaK",
     "read it with AthenaK's bin_convert.py, and save a uniform grid with numpy.save"},
    {"InitialCycleNumber", "the parameter file of an Enzo dump", grid_by_yt},
    {"\nGrid = 1\n", "the hierarchy of an Enzo dump",
     "name one of the .cpu files beside it, or load the dump with yt"},
    {"CDF\x01", "a classic netCDF file", "convert it with nccopy -k nc4"},
    {"CDF\x02", "a classic netCDF file", "convert it with nccopy -k nc4"},
    {"CDF\x05", "a classic netCDF file", "convert it with nccopy -k nc4"},
    {"\x0E\x03\x13\x01", "an HDF4 file", "convert it with h4toh5"},
    {"ADIOS-BP", "a part of an ADIOS2 file", by_adios},
    {"!<<PDB:", "a Silo file", "export it from VisIt, and save the array with numpy.save"},
    {"!<><PDB><>!", "a Silo file", "export it from VisIt, and save the array with numpy.save"},
    {"MATLAB 5", "a MATLAB file", "save it again with the option -v7.3, which is HDF5"},
    {"PAR1\x15", "a Parquet file", "read it with pandas, and save it with to_csv"},
    {"\x80\x02", "a Python pickle", "save the array with numpy.save"},
    {"\x80\x03", "a Python pickle", "save the array with numpy.save"},
    {"\x80\x04", "a Python pickle", "save the array with numpy.save"},
    {"\x80\x05", "a Python pickle", "save the array with numpy.save"},
    {"PK\x03\x04", "a zip archive, as NumPy's .npz and spreadsheets are",
     "unzip an .npz and name one of its .npy files, or save a spreadsheet as CSV"},
    {"BZh", "a file that bzip2 has compressed", by_unpacking},
    {"\xFD\x37\x7A\x58\x5A\x00"sv, "a file that xz has compressed", by_unpacking},
    {"\x28\xB5\x2F\xFD", "a file that zstd has compressed", by_unpacking}};

/// A format that is a folder is known by one of its files.
constexpr Signature folder_signatures[] = {
    {"Level_0", "an AMReX plotfile", grid_by_yt},
    {"md.idx", "an ADIOS2 file", by_adios},
    {".zarray", "a Zarr array", "open it with zarr, and save it with numpy.save"},
    {".zgroup", "a Zarr group", "open it with zarr, and save an array with numpy.save"},
    {"zarr.json", "a Zarr store", "open it with zarr, and save an array with numpy.save"}};

[[noreturn]] void refuse(std::string const& path, char const* format, char const* cure)
{
  throw InputError(concat(path, " is ", format, ", which moda does not read; ", cure));
}

/// The start of a binary file as whole numbers of 32 bits, in one of the two byte orders.
struct Words {
  std::string_view bytes;
  bool big_endian;

  /// The number that starts at a byte. It is -1 beyond the end.
  std::int64_t at(std::size_t byte) const
  {
    if (byte + 4 > bytes.size()) {
      return -1;
    }
    std::int64_t word = 0;
    for (std::size_t n = 0; n < 4; ++n) {
      word = word * 256 + static_cast<unsigned char>(bytes[byte + (big_endian ? n : 3 - n)]);
    }
    return word;
  }

  /// Fortran writes the length of a record before it and after it.
  bool starts_with_record() const { return at(0) > 0 && at(4 + at(0)) == at(0); }
};

void refuse_known_dump(std::string const& path, Words const& words)
{
  constexpr std::int64_t phantom_check_number = 60769;
  if (words.starts_with_record() && words.at(4) == phantom_check_number) {
    refuse(path, "a Phantom dump",
           "convert it with Phantom's phantom2hdf5, or load it with sarracen and save the columns "
           "x, y, z, h and rho with to_csv");
  }
  // The header has 256 bytes, or 192 in Gadget-4. Format 2 puts a record with its name before it.
  if (words.starts_with_record() &&
      (words.at(0) == 256 || words.at(0) == 192 || words.bytes.substr(4, 4) == "HEAD")) {
    refuse(path, "a Gadget binary snapshot",
           concat("write HDF5 with SnapFormat 3, or ", particles_by_pynbody).c_str());
  }
  // After the time come the numbers of bodies, of axes, and of gas, dark and star particles.
  if (words.at(12) == 3 && words.at(8) == words.at(16) + words.at(20) + words.at(24)) {
    refuse(path, "a Tipsy snapshot", particles_by_pynbody);
  }
  if (words.starts_with_record()) {
    refuse(path, "an unformatted Fortran file, as RAMSES and others write",
           "load it with yt or scipy.io.FortranFile, and save the array with numpy.save");
  }
}

} // namespace

void refuse_known_format(std::string const& path, std::string_view start)
{
  // XML may start with a declaration and with comments.
  if (start.substr(0, 5) == "<?xml" && start.find("<VTKFile") != std::string_view::npos) {
    start.remove_prefix(start.find("<VTKFile"));
  }
  if (start.substr(0, 1) == "<" && start.find("<Xdmf") != std::string_view::npos) {
    refuse(path, "an XDMF file", "name the HDF5 file that it refers to");
  }
  for (Signature const& signature : signatures) {
    if (start.substr(0, signature.start.size()) == signature.start) {
      refuse(path, signature.format, signature.cure);
    }
  }
  // Text in UTF-32 is also made of small numbers, but of none that is zero or beyond Unicode.
  for (bool const big_endian : {false, true}) {
    Words const words{start, big_endian};
    bool is_wide_text = true;
    for (std::size_t byte = 0; byte + 4 <= start.size(); byte += 4) {
      is_wide_text = is_wide_text && words.at(byte) >= '\t' && words.at(byte) <= 0x10FFFF;
    }
    if (!is_wide_text) {
      refuse_known_dump(path, words);
    }
  }
}

void refuse_known_folder(std::string const& path)
{
  namespace fs = std::filesystem;
  std::error_code error;
  for (Signature const& signature : folder_signatures) {
    if (fs::exists(fs::path(path) / signature.start, error)) {
      refuse(path, signature.format, signature.cure);
    }
  }
  for (fs::directory_entry const& entry : fs::directory_iterator(path, error)) {
    std::string const name = entry.path().filename().string();
    if (name.rfind("amr_", 0) == 0 && name.find(".out") != std::string::npos) {
      refuse(path, "an output of RAMSES", grid_by_yt);
    }
  }
}

} // namespace moda::support
