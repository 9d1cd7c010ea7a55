// Pruning of the large shells, by a majorant of the mean free path in each group of their samples.
//
// A Lipschitz bound grows with the radius, and so says little of a large shell. But a search gets
// that far only in a valley or on a plain of the opacity, such as a vacuum or a density floor.
// There the longest mean free path in a few bricks is a tight bound for a sample that lies in them.
#pragma once

#include <moda/grid/stages/mean_free_path.hpp>
#include <moda/grid/vector/shell_bounds.hpp>

namespace moda::detail::vector {

/// The majorants for the cells of one zone. Those of a shell are found when it is first asked for.
template <class Real>
class ShellMajorants {
public:
  ShellMajorants(ShellTable<Real> const& table, ShellBounds<Real> const& bounds)
      : table_(table), bounds_(bounds), of_group_(table.groups.size())
  {
  }

  void move_to(Cell zone_origin)
  {
    origin_ = zone_origin;
    known_shells_ = 0;
  }

  /// The groups of a shell in which a sample may exceed `threshold`. Each search in a zone must ask
  /// for the same shell first, and then for the next ones in their order.
  Word groups_above(int shell_number, Real threshold)
  {
    Shell const& shell = table_.shells(shell_number);
    int const first = shell.begin / sample_group;
    int const count = (shell.end - shell.begin) / sample_group;
    if (shell_number >= known_shells_) {
      find_majorants(first, count);
      known_shells_ = shell_number + 1;
    }
    Word groups = 0;
    for (int group = 0; group < count; ++group) {
      groups |= Word{of_group_[first + group] > threshold} << group;
    }
    return groups;
  }

private:
  MODA_OUT_OF_LINE void find_majorants(int first_group, int count)
  {
    for (int group = first_group; group < first_group + count; ++group) {
      Real majorant = 0;
      for (int n = 0; n < sample_group; ++n) {
        Cell const corner = origin_ + table_.samples(group * sample_group + n).offset;
        bool const is_inside = contains(bounds_.bricks * brick, corner);
        majorant =
            max(majorant, is_inside ? bounds_.majorants(flatten(bounds_.bricks, corner / brick))
                                    : outside_free_path<Real>);
      }
      of_group_[group] = majorant;
    }
  }

  ShellTable<Real> const& table_;
  ShellBounds<Real> const& bounds_;
  std::vector<Real> of_group_;
  Cell origin_{};
  int known_shells_ = 0;
};

} // namespace moda::detail::vector
