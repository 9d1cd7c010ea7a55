// What the stages need of the other processes, when they solve one block of a larger grid.
#pragma once

#include <moda/grid/detail/lattice.hpp>

#include <functional>

namespace moda::detail {

/// Flags the tiles in which a halo's values change.
struct Watch {
  Cell tile{}, tiles{};
  Array<unsigned> stirred;
};

/// Every process makes the same calls, in the same order.
class Ranks {
public:
  Ranks() = default;
  Ranks(Ranks const&) = delete;
  Ranks& operator=(Ranks const&) = delete;
  virtual ~Ranks() = default;

  virtual Index sum(Index value) = 0;
  virtual void sum(std::vector<double>& values) = 0;

  /// If `work` throws on any process, all of them throw the first one's error.
  virtual void together(std::function<void()> const& work) = 0;

  /// Fills the halo as far as a step reaches.
  virtual void trade(Field<float> const& tau, AxisOrder order, Watch const& watch) = 0;
  virtual void trade(Field<double> const& tau, AxisOrder order, Watch const& watch) = 0;
};

} // namespace moda::detail
