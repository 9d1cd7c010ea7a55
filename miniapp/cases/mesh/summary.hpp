// What the depths on a mesh come to.
#pragma once

#include "cases/common/case.hpp"
#include "cases/mesh/input.hpp"

namespace miniapp {

/// This rank's share of the checksum. `size` is that of a whole field.
template <class Real>
std::uint64_t checksum_of(MeshFields<Real> const& fields, Index size, int first_bin);

/// All ranks call this together.
template <class Real>
Summary summarise_mesh(Request const& request, MeshInput const& input,
                       MeshFields<Real> const& fields);

} // namespace miniapp
