moda_add_library(moda_io io
  input_file.cpp
  output_file.cpp
  shared_file.cpp
  unit.cpp
  detail/metadata.cpp
  detail/npy_file.cpp
  detail/npy_header.cpp
  detail/packing.cpp
  detail/storage.cpp
  formats/formats.cpp
  formats/gadget.cpp
  formats/gadget_pieces.cpp
  formats/h5part.cpp
  formats/moda_result.cpp
  formats/numpy.cpp
  formats/openpmd_particles.cpp
  formats/other_hdf5.cpp
  formats/particle_group.cpp
  formats/phantom.cpp
  formats/stated_units.cpp
  formats/text_table.cpp
  formats/grids/athena.cpp
  formats/grids/carpet.cpp
  formats/grids/cholla.cpp
  formats/grids/coordinate_lists.cpp
  formats/grids/enzo.cpp
  formats/grids/enzo_e.cpp
  formats/grids/flash.cpp
  formats/grids/grid_file.cpp
  formats/grids/grid_formats.cpp
  formats/grids/grid_result.cpp
  formats/grids/openpmd.cpp
  formats/grids/other_grid.cpp
  formats/grids/other_meshes.cpp
  formats/grids/pluto.cpp
  formats/grids/variables.cpp
  formats/meshes/athena.cpp
  formats/meshes/athena_axis.cpp
  formats/meshes/axes.cpp
  formats/meshes/carpet.cpp
  formats/meshes/carpet_components.cpp
  formats/meshes/carpet_files.cpp
  formats/meshes/carpet_parameters.cpp
  formats/meshes/faces.cpp
  formats/meshes/flash.cpp
  formats/meshes/listed_faces.cpp
  formats/meshes/mesh_file.cpp
  formats/meshes/mesh_formats.cpp
  formats/meshes/mesh_result.cpp
  formats/meshes/mirrors.cpp
  formats/meshes/plain.cpp
  formats/meshes/pluto.cpp
  formats/meshes/pluto_nodes.cpp
  formats/meshes/point_boxes.cpp
  formats/meshes/values.cpp
  # Only this target and the program handle files, so the solvers' targets are spared these.
  ../support/files/gzip.cpp
  ../support/files/signatures.cpp
  ../support/files/staged_file.cpp
  ../support/files/table.cpp
  ../support/files/text.cpp
  ../support/files/unit_names.cpp)
find_package(ZLIB REQUIRED)
target_link_libraries(moda_io PUBLIC ${moda_solvers} PRIVATE HDF5::HDF5 ZLIB::ZLIB)
if(HDF5_IS_PARALLEL) # Its header includes MPI's.
  find_package(MPI REQUIRED COMPONENTS CXX)
  target_link_libraries(moda_io PRIVATE MPI::MPI_CXX)
endif()
moda_public_headers(input_file.hpp output_file.hpp shared_file.hpp snapshot.hpp stored_grid.hpp
                    stored_mesh.hpp unit.hpp)
