// The first rank makes the file. If the fields are in blocks, every rank then fills in its own.
#include "report/result_file.hpp"

#include "report/mesh_tables.hpp"
#include "report/mesh_xdmf.hpp"
#include "report/xdmf.hpp"
#include "system/mpi/world.hpp"

#include <moda/io/shared_file.hpp>
#include <moda/support/files/staged_file.hpp>
#include <moda/version.hpp>

namespace miniapp {
namespace {

using moda::io::OutputFile;
using moda::io::SharedFile;

void write_attributes(OutputFile& file, Report const& report)
{
  Description const& description = report.description;
  Index const bin_axis = description.has_bin_axis ? description.bins : 0;
  NamedValues const identity{{"format_version", format_version},
                             {"version", std::string(moda::version)},
                             {"problem", report.request.name()},
                             {"method", std::string(report.request.method.name)},
                             {"implementation", report.implementation()},
                             {"precision", report.precision()},
                             {"threads", Index{report.placement.threads}},
                             {"ranks", Index{report.placement.ranks}},
                             {"bins", bin_axis},
                             {"path_bins", report.measurement.path_bins},
                             {"verified", static_cast<Index>(report.measurement.verified())},
                             {"checksum", report.checksum()}};
  for (NamedValues const& values : {identity, report.geometry(), report.options()}) {
    for (auto const& [name, value] : values) {
      file.set(name, value);
    }
  }
}

/// Each row of the dataset is one point: the number of its path, and then x, y and z.
void write_sample_paths(OutputFile& file, std::vector<Path> const& paths)
{
  std::vector<double> rows;
  for (std::size_t number = 0; number < paths.size(); ++number) {
    for (auto const& point : paths[number]) {
      rows.insert(rows.end(), {static_cast<double>(number), point[0], point[1], point[2]});
    }
  }
  if (!rows.empty()) {
    file.write("sample_paths", {static_cast<Index>(rows.size() / 4), 4}, rows.data());
  }
}

void add_datasets(OutputFile& file, Case const& the_case)
{
  the_case.for_each_field(World::alone(), [&](OutputField const& field) {
    auto const add = [&](auto const* values) {
      if (the_case.is_in_blocks()) {
        values = nullptr; // The dataset only gets its room.
      }
      file.write(field.name, field.shape, values);
    };
    std::visit(add, field.values);
  });
}

void write_own_blocks(SharedFile& file, Case const& the_case, World writers)
{
  the_case.for_each_field(writers, [&](OutputField const& field) {
    std::visit(
        [&](auto const* values) { file.write_together(field.name, field.own, field.held, values); },
        field.values);
  });
}

/// `draft` is the file's path until it is complete, and `name` is the one that the user gave.
void fill_datasets(std::string const& draft, std::string const& name, Case const& the_case)
{
  World const world = World::all();
  if (SharedFile::is_parallel()) {
    // Opening and closing are collective, so no rank may go on to one after a failure before it.
    std::unique_ptr<SharedFile> file;
    world.together([&] { file = std::make_unique<SharedFile>(draft, name, world.handle()); });
    write_own_blocks(*file, the_case, world);
    world.together([&] { file->close(); });
    return;
  }
  for (int turn = 0; turn < world.size(); ++turn) {
    world.together([&] {
      if (turn == world.rank()) {
        SharedFile file(draft, name, std::nullopt);
        write_own_blocks(file, the_case, World::alone());
        file.close();
      }
    });
  }
}

} // namespace

void write_result(Report const& report, Case const& the_case)
{
  World const world = World::all();
  std::string const& path = report.request.output;
  show_progress("Writing " + path);

  std::vector<LeafBox> const boxes = the_case.leaf_boxes();
  std::unique_ptr<OutputFile> file;
  std::unique_ptr<support::StagedFile> xdmf;
  std::vector<std::string> draft;
  world.together([&] {
    if (world.rank() == 0) {
      file = std::make_unique<OutputFile>(path);
      xdmf = std::make_unique<support::StagedFile>(xdmf_path(path));
      write_sample_paths(*file, the_case.sample_paths());
      write_attributes(*file, report);
      add_datasets(*file, the_case);
      if (report.description.mesh) {
        write_mesh_tables(*file, *report.description.mesh, boxes);
        xdmf->write(prepare_mesh_xdmf(*file, path, report.description, boxes));
      } else {
        xdmf->write(xdmf_text(path, report.description));
      }
      draft = {file->close()};
    }
  });
  if (the_case.is_in_blocks()) {
    fill_datasets(world.first_of(draft).front(), path, the_case);
  }
  world.together([&] {
    if (world.rank() == 0) {
      file->commit();
      xdmf->commit();
    }
  });
}

} // namespace miniapp
