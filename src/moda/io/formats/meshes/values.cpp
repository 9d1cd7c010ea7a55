// A request for slabs becomes one read of a dataset, however many blocks they hold.
#include <moda/io/formats/meshes/values.hpp>

#include <moda/io/detail/packing.hpp>
#include <moda/io/formats/stated_units.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace moda::io::formats {
namespace {

using SharedArrays = std::shared_ptr<std::vector<StoredArray> const>;

SharedArrays shared(std::vector<StoredArray> arrays)
{
  return std::make_shared<std::vector<StoredArray> const>(std::move(arrays));
}

/// The part of a dataset that holds some slabs of a piece, which has `slabs` in all.
Part part_with(StoredArray const& array, Index bin, Index slabs, Index first, Index count)
{
  Part part = Part::all_of(array.dataset);
  for (std::size_t axis = 0; axis < array.leading.size(); ++axis) {
    part.first[axis] = array.leading[axis];
    part.extents[axis] = 1;
  }
  if (!array.leading.empty()) {
    part.first.front() += bin;
  }
  if (slabs > 1) {
    // A companion may have axes of one cell that the variable lacks.
    auto const long_axis = std::find(part.extents.begin(), part.extents.end(), slabs);
    part.first[long_axis - part.extents.begin()] = first;
    *long_axis = count;
  }
  return part;
}

/// What StoredMesh::open refers to.
struct Catalogue {
  InputFile file;
  /// The variable answers to its own name, and to the one in the request.
  std::set<std::string> own_names;
  SharedArrays own;
  Index bins = 1;
  std::map<std::string, SharedArrays> companions;
  FindCompanion find_companion;

  SharedArrays arrays_of(std::string const& name) const
  {
    if (own_names.count(name) != 0) {
      return own;
    }
    if (auto const known = companions.find(name); known != companions.end()) {
      return known->second;
    }
    return shared(find_companion(name));
  }

  StoredMesh::Read operator()(std::string const& name, Index bin) const
  {
    SharedArrays const arrays = arrays_of(name);
    Index const its_bins = arrays == own ? bins : 1;
    require(bin >= 0 && bin < its_bins, name, " in ", file.path(), " has no bin ", bin);

    return [name, bin, arrays, pieces = own,
            files = OpenFiles(file)](std::size_t piece, Index first, Index count,
                                     InputFile::Consumer const& consume) mutable {
      require(piece < arrays->size(), name, " has no piece ", piece);
      StoredArray const& array = (*arrays)[piece];
      Index const slabs = (*pieces)[piece].shape().front();
      require(first >= 0 && count >= 0 && count <= slabs - first, array.dataset.path, " in ",
              array.file, " has ", slabs, " slabs, and so not ", count, " from number ", first);
      if (count > 0) {
        files.at(array.file)
            .read(array.dataset, part_with(array, bin, slabs, first, count), consume);
      }
    };
  }
};

/// Notes the files that hold the values, and what is doubtful about the way they are stored.
void note_storage(InputFile const& named, std::vector<StoredArray> const& arrays,
                  std::set<std::string>& sources, std::vector<std::string>& warnings)
{
  // A fault that all the components of a mesh have need not be told for each.
  constexpr std::size_t most_warnings = 20;
  OpenFiles files(named);
  for (std::size_t const i : by_file(arrays)) {
    InputFile const file = files.at(arrays[i].file);
    for (std::string const& path : file.sources(arrays[i].dataset)) {
      sources.insert(path);
    }
    for (std::string const& warning : file.warnings(arrays[i].dataset)) {
      bool const is_new = std::count(warnings.begin(), warnings.end(), warning) == 0;
      if (is_new && warnings.size() < most_warnings) {
        warnings.push_back(warning);
      }
    }
  }
}

} // namespace

StoredVariable whole_dataset(MeshFile const& source, Dataset const& dataset)
{
  StoredVariable variable{dataset.path, {{source.path(), dataset}}};
  if (source.request.has_bins) {
    variable.arrays.front().leading = {0};
    variable.bins = dataset.shape.front();
  }
  return variable;
}

std::vector<StoredArray> companion_of_shape(InputFile const& file, std::string const& dataset,
                                            std::vector<Index> const& shape)
{
  Dataset const found = file.dataset(dataset);
  require(squeezed(found.shape) == squeezed(shape), found.path, " in ", file.path(), " has shape ",
          tuple_text(found.shape), ", but the mesh has ", tuple_text(shape));
  return {{file.path(), found}};
}

void attach_values(MeshFile const& source, StoredVariable const& variable,
                   FindCompanion const& find_companion, StoredMesh& mesh)
{
  mesh.variable = variable.name;
  mesh.bins = variable.bins;
  mesh.single_precision = true;
  for (StoredArray const& array : variable.arrays) {
    mesh.pieces.push_back({"", array.shape()});
    mesh.single_precision = mesh.single_precision && array.dataset.single_precision;
  }

  StoredArray const& first = variable.arrays.front();
  InputFile const file = OpenFiles(source.file).at(first.file);
  mesh.missing_mark = detail::missing_mark_of(file, first.dataset);
  if (mesh.value_unit.name.empty()) {
    mesh.value_unit = stated_unit(file, first.dataset.path, dimensions::density);
  }

  Catalogue catalogue{source.file,
                      {variable.name, source.request.dataset},
                      shared(variable.arrays),
                      variable.bins,
                      {},
                      find_companion};
  std::set<std::string> sources{source.path()};
  note_storage(source.file, variable.arrays, sources, mesh.warnings);
  for (std::string const& name : source.request.companions) {
    SharedArrays const arrays = catalogue.arrays_of(name);
    catalogue.companions[name] = arrays;
    note_storage(source.file, *arrays, sources, mesh.warnings);
  }
  mesh.sources.assign(sources.begin(), sources.end());
  mesh.open = catalogue;
}

} // namespace moda::io::formats
