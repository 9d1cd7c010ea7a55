// The exchange of halos. Each rank trades directly with every rank whose block lies within reach,
// so blocks may be uneven, empty, or thinner than the halo.
#pragma once

#include <moda/mesh/ranks.hpp>
#include <moda/mpi/detail/mailbox.hpp>

namespace moda::mpi::detail {

class Halos : public moda::detail::Ranks {
public:
  /// `held` is `own` with a halo of `widths`, as far as the grid goes or beyond a periodic face.
  Halos(ExecutionSpace const& space, MPI_Comm comm, moda::detail::Box const& whole,
        Block3 const& own, Block3 const& held, PerAxis<Index> const& widths, Buffers buffers);

  /// Fills the whole halo of each bin. T is float, double or std::uint8_t.
  template <class T>
  void fill(moda::detail::Strided<T> const& field);

  Index sum(Index value) override;
  void sum(std::vector<double>& values) override;
  void together(std::function<void()> const& work) override;
  void exchange(moda::detail::Field<float> const& tau, moda::detail::AxisOrder order,
                moda::detail::HaloChanges const* changes) override;
  void exchange(moda::detail::Field<double> const& tau, moda::detail::AxisOrder order,
                moda::detail::HaloChanges const* changes) override;

  Traffic traffic;

private:
  /// A rank may be a partner several times, across different periodic faces, and so may this one.
  struct Partner {
    int rank;
    /// These are counted from the first cell that this rank holds.
    Block3 sent, received;
  };

  template <class T>
  void exchange_with(std::vector<Partner> const& partners, moda::detail::Field<T> const& field,
                     moda::detail::AxisOrder order, moda::detail::HaloChanges const* changes);

  ExecutionSpace space_;
  Communicator comm_;
  /// The partners for the whole halo, and those for the part of it that a step reaches.
  std::vector<Partner> far_, near_;
  Mailbox outbox_, inbox_;
};

} // namespace moda::mpi::detail
