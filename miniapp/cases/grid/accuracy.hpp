// How far a grid's depths lie from those of `shortest`, which are the least that its steps allow.
#pragma once

#include "cases/common/case.hpp"
#include "cases/common/error_tally.hpp"
#include "cases/grid/fields.hpp"

namespace miniapp {

/// Whether the accuracy should first be estimated from a sample of the cells.
bool suits_a_sample(Request const& request, Description const& description,
                    std::array<Index, 3> const& extents);

/// The bytes that a rank needs for the measurement, beside those that it holds for its block.
double bytes_for_reference(Request const& request, Description const& description,
                           GridBlock const& block, Coverage coverage);

/// Adds the errors of these bins to the tally. With halos, all ranks call this together.
template <class Real>
void tally_against_shortest(Request const& request, Description const& description,
                            GridFields<Real> const& fields, std::vector<int> const& bins,
                            Coverage coverage, ErrorTally const& tally);

} // namespace miniapp
