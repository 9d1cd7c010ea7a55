// Finds a profile's columns, checks their values, and puts the rows in order.
#include "cases/common/profile_table.hpp"

#include "cases/common/conversions.hpp"
#include "cases/common/profile_box.hpp"
#include "cases/common/units.hpp"

#include <moda/support/files/table.hpp>

#include <algorithm>

namespace miniapp {
namespace {

class ProfileTable {
public:
  explicit ProfileTable(Request const& request) : request_(request), table_(request.profile) {}

  /// The column that --columns gives for the key, or else the first with one of the usual names.
  std::optional<int> find(std::string const& key, Arguments const& usual_names) const
  {
    if (auto const given = request_.columns.find(key); given != request_.columns.end()) {
      return table_.column(given->second);
    }
    return table_.first_named(usual_names);
  }

  template <class Convert>
  std::vector<double> read(int column, Convert const& convert) const
  {
    std::vector<double> values = table_.read({column}).front();
    BadValues bad;
    for (std::size_t row = 0; row < values.size(); ++row) {
      values[row] = bad.converted(values[row], convert, [&] { return line_of(row); });
    }
    bad.require_none(concat("column ", column + 1, " of ", request_.profile));
    return values;
  }

  moda::io::Unit unit_of(int column) const { return moda::io::unit_named(table_.unit_of(column)); }

  std::vector<double> read_ye(std::size_t rows) const
  {
    if (!request_.needs_ye() || request_.ye) {
      std::vector<double> same_in_all(rows, request_.ye.value_or(0));
      return same_in_all;
    }
    if (!request_.ye_dataset.empty()) {
      return read(table_.column(request_.ye_dataset), to_fraction);
    }
    if (auto const column = find("ye", {"ye", "electron fraction"})) {
      return read(*column, to_fraction);
    }
    throw InputError(request_.profile +
                     " has no column named ye; give --columns ye= or --ye VALUE");
  }

  /// Makes the rows run outward. The table's may run either way, but they must not turn back.
  void put_in_order(std::vector<ProfileRow>& rows) const
  {
    bool const inward = rows.front().radius > rows.back().radius;
    for (std::size_t row = 1; row < rows.size(); ++row) {
      double const step = rows[row].radius - rows[row - 1].radius;
      if ((inward && step > 0) || (!inward && step < 0)) {
        throw InputError(concat(request_.profile, ", ", line_of(row), ": the radius turns back at ",
                                rows[row].radius, "; rows must run outward or inward"));
      }
    }
    if (inward) {
      std::reverse(rows.begin(), rows.end());
    }
    require(rows.back().radius > rows.front().radius, request_.profile,
            " needs at least two different radii");
  }

private:
  std::string line_of(std::size_t row) const
  {
    return concat("line ", table_.line_of(static_cast<Index>(row)));
  }

  Request const& request_;
  support::Table table_;
};

} // namespace

Profile read_profile(Request const& request, Description& description, Warnings& warnings)
{
  ProfileTable const table(request);
  std::optional<int> const radius_column = table.find("r", {"r", "radius"});
  std::optional<int> const density_column = table.find("rho", {"rho", "density", "matter density"});
  std::optional<int> value_column = table.find("kappa", {"kappa", "opacity"});

  bool const wants_density =
      request.quantity == Quantity::density || request.columns.count("rho") != 0;
  bool const by_density = density_column && (wants_density || !value_column);
  if (by_density) {
    value_column = density_column;
  }
  if (!radius_column || !value_column) {
    throw InputError(request.profile + " has no heading that names r and rho or kappa; name them, "
                                       "as in --columns r=1,rho=2,ye=3");
  }
  if (by_density) {
    description.take_density_as_opacity(request, warnings);
  }

  choose_units(request, table.unit_of(*radius_column), table.unit_of(*value_column), description,
               warnings);
  description.sources = {request.profile};

  // The model applies the scale, so the values are read without it.
  std::vector<double> const radii = table.read(*radius_column, to_amount);
  std::vector<double> const values =
      table.read(*value_column, ToOpacity<double>{description.quantity, 1});
  std::vector<double> const ye = table.read_ye(radii.size());

  Profile profile;
  for (std::size_t row = 0; row < radii.size(); ++row) {
    profile.rows.push_back({radii[row], values[row], ye[row]});
  }
  table.put_in_order(profile.rows);

  profile.half_box = choose_half_box(request, description, profile.rows, warnings);
  description.radius = profile.half_box;
  return profile;
}

} // namespace miniapp
