#include "problems/profile.hpp"

#include "opacity.hpp"

#include <moda/io/detail/table.hpp>

#include <algorithm>

namespace miniapp {
namespace {

using moda::io::detail::Table;

std::optional<int> find_column(Table const& table, Settings const& s, std::string const& key,
                               Arguments const& usual_names)
{
  if (auto const given = s.columns.find(key); given != s.columns.end()) {
    return table.column(given->second);
  }
  for (auto const& name : usual_names) {
    if (auto const found = table.named(name)) {
      return found;
    }
  }
  return std::nullopt;
}

template <class Convert>
std::vector<double> read_column(Table const& table, Settings const& s, int column,
                                Convert const& convert)
{
  auto values = table.read({column}).front();
  BadValues bad;
  for (std::size_t row = 0; row < values.size(); ++row) {
    Converted const converted = convert(values[row]);
    if (converted.fault != nullptr) {
      bad.add(converted.fault, values[row],
              [&] { return concat("line ", table.line_of(Index(row))); });
    }
    values[row] = converted.value;
  }
  bad.require_none(concat("column ", column + 1, " of ", s.profile));
  return values;
}

} // namespace

void read_profile(Report& report)
{
  Settings& s = report.settings;
  Table const table(s.profile);
  auto const radius = find_column(table, s, "r", {"r", "radius"});
  auto const rho = find_column(table, s, "rho", {"rho", "density"});
  auto const kappa = find_column(table, s, "kappa", {"kappa", "opacity"});
  bool const by_density =
      !kappa || (rho && (s.quantity == Quantity::density || s.columns.count("rho") != 0));
  require(
      radius && (rho || kappa), s.profile,
      " has no heading that names r and rho or kappa; name them, as in --columns r=1,rho=2,ye=3");
  if (by_density) {
    report.take_density_as_opacity();
  }

  Settings unscaled;
  unscaled.quantity = s.quantity;
  auto const radii = read_column(table, s, radius.value_or(0), to_amount);
  auto const values =
      read_column(table, s, (by_density ? rho : kappa).value_or(0),
                  [&](double value) { return to_opacity<double>(value, unscaled); });
  std::vector<double> ye(radii.size(), s.ye.value_or(0));
  if (s.needs_ye() && !s.ye) {
    auto const column =
        s.ye_dataset.empty() ? find_column(table, s, "ye", {"ye"}) : table.column(s.ye_dataset);
    require(column.has_value(), s.profile,
            " has no column named ye; give --columns ye= or --ye VALUE");
    ye = read_column(table, s, column.value_or(0), to_fraction);
  }

  bool const inward = radii.front() > radii.back();
  for (std::size_t row = 0; row < radii.size(); ++row) {
    if (row > 0 && (inward ? radii[row] > radii[row - 1] : radii[row] < radii[row - 1])) {
      throw InputError(concat(s.profile, ", line ", table.line_of(Index(row)),
                              ": the radius turns back at ", radii[row],
                              "; rows must run outward or inward"));
    }
    s.profile_rows.push_back({radii[row], values[row], ye[row]});
  }
  if (inward) {
    std::reverse(s.profile_rows.begin(), s.profile_rows.end());
  }
  double const last = s.profile_rows.back().radius;
  require(last > s.profile_rows.front().radius, s.profile, " needs at least two different radii");
  s.radius = s.radius > 0 ? s.radius : last;
  if (s.radius <= s.profile_rows[1].radius) {
    report.warn(concat("--radius ", s.radius, " holds at most one row of ", s.profile,
                       "; it is in the table's own unit, in which the last row is at ", last));
  }
}

} // namespace miniapp
