// The library's reader of results knows how the fields of a mesh are laid out.
#include "cases/compared_field.hpp"

#include "cases/common/mesh_layout.hpp"
#include "cases/common/read_field.hpp"

namespace miniapp {
namespace {

using moda::io::InputFile;
using moda::io::StoredMesh;

/// Hands over the first bins of a variable. Its values are numbered through all pieces and bins.
void read_in_order(StoredMesh const& mesh, std::string const& variable, Index bins,
                   InputFile::Consumer const& consume)
{
  Index start = 0;
  for (Index bin = 0; bin < bins; ++bin) {
    StoredMesh::Read const read = mesh.open(variable, bin);
    for (std::size_t piece = 0; piece < mesh.pieces.size(); ++piece) {
      std::vector<Index> const& shape = mesh.pieces[piece].shape;
      read(piece, 0, shape.front(), [&](Index first, double const* values, Index count) {
        consume(start + first, values, count);
      });
      start += static_cast<Index>(count_of(shape));
    }
  }
}

bool is_same_block(moda::MeshBlock const& a, moda::MeshBlock const& b)
{
  return a.level == b.level && a.first == b.first && a.extents == b.extents;
}

} // namespace

ComparedField::ComparedField(std::string const& path, std::string name)
    : file_(path), name_(std::move(name))
{
  auto const is = [&](std::string const& field) { return name_ == field || name_ == '/' + field; };
  bool const is_result_of_mesh = !file_.attribute("/", "format_version").empty() &&
                                 !file_.attribute("/", "root_shape").empty();
  if (!is_result_of_mesh || !(is("tau") || is("kappa") || is("role"))) {
    shapes_ = {file_.dataset(name_).shape};
    return;
  }

  moda::io::MeshRequest request;
  request.dataset = name_;
  request.has_bins = !is("role") && file_.attribute("/", "bins") != std::vector{0.0};
  StoredMesh const& mesh = mesh_.emplace(find_mesh(file_, request));
  for (moda::io::MeshPiece const& piece : mesh.pieces) {
    std::vector<Index>& shape = shapes_.emplace_back(piece.shape);
    if (request.has_bins) {
      shape.insert(shape.begin(), mesh.bins);
    }
  }
}

void ComparedField::require_same_cells(ComparedField const& other) const
{
  std::string const& path = file_.path();
  std::string const& other_path = other.file_.path();
  require(shapes_.size() == other.shapes_.size(), name_, " is in ", shapes_.size(), " pieces in ",
          path, ", but in ", other.shapes_.size(), " in ", other_path);
  for (std::size_t piece = 0; piece < shapes_.size(); ++piece) {
    require(shapes_[piece] == other.shapes_[piece], name_, " has shape ",
            tuple_text(shapes_[piece]), " in ", path, ", but ", tuple_text(other.shapes_[piece]),
            " in ", other_path);
  }
  if (mesh_ && other.mesh_) {
    std::vector<moda::MeshBlock> const& own = mesh_->geometry.blocks;
    std::vector<moda::MeshBlock> const& others = other.mesh_->geometry.blocks;
    require(std::equal(own.begin(), own.end(), others.begin(), others.end(), is_same_block), path,
            " and ", other_path, " do not have the same blocks in the same order");
  }
}

double ComparedField::size() const
{
  double size = 0;
  for (std::vector<Index> const& shape : shapes_) {
    size += count_of(shape);
  }
  return size;
}

std::vector<bool> ComparedField::leaves() const
{
  std::vector<bool> is_leaf;
  if (mesh_) {
    read_in_order(*mesh_, "/role", 1, [&](Index /*first*/, double const* roles, Index count) {
      for (Index n = 0; n < count; ++n) {
        is_leaf.push_back(roles[n] != static_cast<double>(moda::CellRole::other));
      }
    });
  }
  return is_leaf;
}

Array<double> ComparedField::read(std::vector<bool> const& leaves) const
{
  auto count = static_cast<Index>(size());
  auto const size_of_bin = static_cast<Index>(leaves.size());
  if (!leaves.empty()) {
    count = count / size_of_bin * std::count(leaves.begin(), leaves.end(), true);
  }
  Array<double> values("moda::app::compared", count);

  Index filled = 0;
  BadValues bad;
  std::vector<double> kept;
  auto const keep = [&](Index first, double const* stored, Index stored_count) {
    kept.clear();
    for (Index n = 0; n < stored_count; ++n) {
      if (leaves.empty() || leaves[(first + n) % size_of_bin]) {
        kept.push_back(bad.converted(stored[n], to_finite, [&] { return place_text(first + n); }));
      }
    }
    Kokkos::deep_copy(Array<double>(values.data() + filled, kept.size()),
                      Kokkos::View<double*, Kokkos::HostSpace>(kept.data(), kept.size()));
    filled += static_cast<Index>(kept.size());
  };
  std::string variable;
  if (mesh_) {
    variable = mesh_->variable;
    read_in_order(*mesh_, variable, mesh_->bins, keep);
  } else {
    moda::io::Dataset const dataset = file_.dataset(name_);
    variable = dataset.path;
    file_.read(dataset, keep);
  }
  bad.require_none(concat(variable, " in ", file_.path()));
  return values;
}

std::string ComparedField::place_text(Index place) const
{
  if (!mesh_) {
    return index_text({std::vector<Index>(shapes_.front().size()), shapes_.front()}, place);
  }
  MeshLayout const layout{mesh_->geometry, mesh_->pieces, mesh_->axes};
  std::string text = layout.place_text(place % layout.size());
  if (mesh_->bins > 1) {
    text += concat(" in bin ", place / layout.size());
  }
  return text;
}

} // namespace miniapp
