#include "result_file.hpp"

#include <moda/version.hpp>

namespace miniapp {

moda::io::detail::XdmfFields xdmf_fields(Report const& report)
{
  return {{"tau", "kappa"}, report.bytes, report.bin_axis()};
}

ResultFile::ResultFile(Report const& report, std::vector<Path> const& paths,
                       std::string const& xdmf)
    : file(report.settings.output), beside(moda::io::detail::xdmf_path(report.settings.output))
{
  Settings const& settings = report.settings;
  std::vector<double> rows;
  for (std::size_t number = 0; number < paths.size(); ++number) {
    for (auto const& point : paths[number]) {
      rows.insert(rows.end(), {static_cast<double>(number), point[0], point[1], point[2]});
    }
  }
  if (!rows.empty()) {
    file.write("sample_paths", {static_cast<Index>(rows.size() / 4), 4}, rows.data());
  }
  NamedValues const identity{{"format_version", format_version},
                             {"version", std::string(moda::version)},
                             {"problem", settings.source()},
                             {"method", std::string(entry(settings.method).name)},
                             {"precision", std::string(report.precision())},
                             {"threads", Index{report.threads}},
                             {"ranks", Index{report.ranks}},
                             {"bins", Index{report.bin_axis()}},
                             {"path_bins", report.path_bins},
                             {"verified", Index{report.verified() ? 1 : 0}},
                             {"checksum", report.checksum_text()}};
  for (auto const& values : {identity, report.geometry, named_options(settings)}) {
    for (auto const& [name, value] : values) {
      file.set(name, value);
    }
  }
  beside.write(xdmf);
}

void ResultFile::commit()
{
  file.commit();
  beside.commit();
}

} // namespace miniapp
