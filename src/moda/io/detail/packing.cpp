// Values are first tested against the marks of missing data, and then scaled and shifted.
#include <moda/io/detail/packing.hpp>

#include <moda/io/detail/metadata.hpp>
#include <moda/support/files/text.hpp>
#include <moda/support/require.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::detail {
namespace {

/// What netCDF stores where nothing was written, unless _FillValue says otherwise. Bytes need all
/// their values, so they have no such default.
std::vector<double> default_fill(Handle const& type)
{
  if (H5Tget_class(*type) == H5T_FLOAT) {
    return {9.9692099683868690e36};
  }
  auto const bits = static_cast<int>(8 * H5Tget_size(*type));
  if (bits == 8) {
    return {};
  }
  if (H5Tget_sign(*type) == H5T_SGN_NONE) {
    return {std::ldexp(1.0, bits) - 1};
  }
  return {1 - std::ldexp(1.0, bits - 1)};
}

bool is_netcdf(Metadata const& metadata, Dataset const& dataset)
{
  return metadata.has_attribute("/", "_NCProperties") ||
         metadata.has_attribute("/", "_nc3_strict") ||
         metadata.has_attribute(dataset.path, "_Netcdf4Dimid") ||
         metadata.has_attribute(dataset.path, "_Netcdf4Coordinates");
}

} // namespace

Packing::Packing(InputFile const& file, Dataset const& dataset, Handle const& data)
{
  if (!data) {
    return;
  }
  Quiet const quiet;
  Metadata const metadata(file);
  Handle const type(H5Dget_type(*data));
  is_integer_ = H5Tget_class(*type) == H5T_INTEGER;
  if (is_integer_ && support::lower_case(metadata.text(dataset.path, "_Unsigned")) == "true") {
    unsigned_range_ = std::ldexp(1.0, static_cast<int>(8 * H5Tget_size(*type)));
  }

  // A mark may have been saved in double precision beside values in single precision.
  auto const marks = [&](char const* name) {
    std::vector<double> values = metadata.numbers(dataset.path, name);
    for (double& value : values) {
      value = dataset.single_precision ? static_cast<float>(value) : as_meant(value);
    }
    if (!values.empty()) {
      missing_mark_ += support::concat(missing_mark_.empty() ? "" : " or ", name);
    }
    return values;
  };
  missing_ = marks("_FillValue");
  if (missing_.empty() && is_netcdf(metadata, dataset)) {
    missing_ = default_fill(type);
    std::transform(missing_.begin(), missing_.end(), missing_.begin(),
                   [&](double fill) { return as_meant(fill); });
    missing_mark_ = "netCDF's default _FillValue";
  }
  for (double const mark : marks("missing_value")) {
    missing_.push_back(mark);
  }
  if (std::vector<double> const range = marks("valid_range"); range.size() == 2) {
    least_valid_ = range.front();
    most_valid_ = range.back();
  } else {
    for (double const least : marks("valid_min")) {
      least_valid_ = least;
    }
    for (double const most : marks("valid_max")) {
      most_valid_ = most;
    }
  }

  std::optional<double> const scale = metadata.number(dataset.path, "scale_factor");
  std::optional<double> const offset = metadata.number(dataset.path, "add_offset");
  bool const is_packed = is_integer_ || offset || !missing_mark_.empty();
  has_doubtful_scale_ = !is_packed && scale.value_or(1) != 1;
  if (is_packed) {
    scale_ = scale.value_or(1);
    offset_ = offset.value_or(0);
  }
  is_plain_ = missing_mark_.empty() && unsigned_range_ == 0 && scale_ == 1 && offset_ == 0;
}

double Packing::as_meant(double stored) const
{
  return stored < 0 ? stored + unsigned_range_ : stored;
}

double Packing::unpacked(double stored) const
{
  double const packed = as_meant(stored);
  // A mark that stands for zero is read as that, since it can only mean an absence of matter.
  if (packed == 0 && offset_ == 0) {
    return 0;
  }
  if (packed < least_valid_ || packed > most_valid_ ||
      std::find(missing_.begin(), missing_.end(), packed) != missing_.end()) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  // Packing moves a value by up to half a step, which must not turn a vacuum into a negative
  // amount.
  double const value = packed * scale_ + offset_;
  bool const is_rounded_zero = is_integer_ && value < 0 && -value <= std::abs(scale_) / 2;
  return is_rounded_zero ? 0 : value;
}

void Packing::unpack(std::vector<double>& values) const
{
  if (is_plain_) {
    return;
  }
  for (double& value : values) {
    value = unpacked(value);
  }
}

std::string missing_mark_of(InputFile const& file, Dataset const& dataset)
{
  return Packing(file, dataset, Metadata(file).open(dataset.path)).missing_mark();
}

} // namespace moda::io::detail
