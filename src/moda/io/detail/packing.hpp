// The conventions of netCDF and CF for values that are packed into small integers, or are missing.
#pragma once

#include <moda/io/detail/handle.hpp>
#include <moda/io/input_file.hpp>

#include <limits>

namespace moda::io::detail {

class Packing {
public:
  /// `data` is the open dataset. Without one, the values are plain.
  Packing(InputFile const& file, Dataset const& dataset, Handle const& data);

  /// Turns stored values into what they stand for, and the missing ones into NaN.
  void unpack(std::vector<double>& values) const;

  /// Names what marks values as missing, as "_FillValue". It is empty if nothing does.
  std::string const& missing_mark() const { return missing_mark_; }

  /// Cosmological codes give the name scale_factor to the size of the universe. On floating-point
  /// values, and with no other sign of netCDF, that attribute is therefore left alone.
  bool has_doubtful_scale() const { return has_doubtful_scale_; }

private:
  /// Reads a signed integer as unsigned, if the attribute _Unsigned asks for that.
  double as_meant(double stored) const;
  double unpacked(double stored) const;

  bool is_plain_ = true;
  bool is_integer_ = false;
  bool has_doubtful_scale_ = false;
  /// The number of values of the integer type if it is to be read as unsigned, and else 0.
  double unsigned_range_ = 0;
  double scale_ = 1;
  double offset_ = 0;

  // These are compared with the values before they are scaled.
  std::vector<double> missing_;
  double least_valid_ = -std::numeric_limits<double>::infinity();
  double most_valid_ = std::numeric_limits<double>::infinity();
  std::string missing_mark_;
};

/// The same mark, for a dataset that is not open.
std::string missing_mark_of(InputFile const& file, Dataset const& dataset);

} // namespace moda::io::detail
