#include <moda/mpi/detail/halos.hpp>

#include <moda/mesh/steps.hpp>
#include <moda/mpi/detail/packing.hpp>

namespace moda::mpi::detail {

Halos::Halos(ExecutionSpace const& space, MPI_Comm comm, moda::detail::Box const& whole,
             Block3 const& own, Block3 const& held, PerAxis<Index> const& widths, Buffers buffers)
    : space_(space), comm_(comm), outbox_(space, buffers, "moda::mpi::outbox"),
      inbox_(space, buffers, "moda::mpi::inbox")
{
  auto const blocks = comm_.share_blocks(own, whole.whole);
  auto const partners_within = [&](PerAxis<Index> const& reach) {
    std::vector<Partner> partners;
    // Messages between two ranks arrive in the order in which they were sent. So the receiver goes
    // through the same shifts as the sender, and sees each of them from the other side.
    for (PerAxis<Index> const& shift : image_shifts(whole)) {
      for (int rank = 0; rank < comm_.size(); ++rank) {
        Block3 const sent = overlap(own, widened(shifted(blocks[rank], shift), reach));
        Block3 const received = overlap(shifted(blocks[rank], shift, -1), widened(own, reach));
        bool const is_own_block = rank == comm_.rank() && shift == PerAxis<Index>{};
        if (!is_own_block && cells_of(sent) + cells_of(received) != 0) {
          partners.push_back({rank, within(sent, held), within(received, held)});
        }
      }
    }
    return partners;
  };
  constexpr Index step = moda::detail::step_reach;
  far_ = partners_within(widths);
  near_ = partners_within({step, step, step});
  comm_.together([&] {
    Index sent = 0;
    Index received = 0;
    for (Partner const& partner : far_) {
      sent += cells_of(partner.sent);
      received += cells_of(partner.received);
    }
    // There is room for doubles. The half that floats leave untouched costs a host nothing.
    outbox_.reserve(sent * Index{sizeof(double)});
    inbox_.reserve(received * Index{sizeof(double)});
  });
}

template <class T>
void Halos::exchange_with(std::vector<Partner> const& partners, Field<T> const& field,
                          AxisOrder order, HaloChanges const* changes)
{
  auto const bytes_of = [](Block3 const& part) { return cells_of(part) * Index{sizeof(T)}; };
  support::counted::fence(space_); // The time of earlier kernels is not communication.
  Kokkos::Timer const timer;

  // In both mailboxes the partners' messages follow one another.
  Index bytes_in = 0;
  Index bytes_out = 0;
  for (Partner const& partner : partners) {
    inbox_.receive(comm_, partner.rank, bytes_in, bytes_of(partner.received));
    pack<T>(space_, field, order, partner.sent, outbox_.at<T>(bytes_out));
    bytes_in += bytes_of(partner.received);
    bytes_out += bytes_of(partner.sent);
  }
  outbox_.seal(bytes_out);
  Index offset = 0;
  for (Partner const& partner : partners) {
    outbox_.send(comm_, partner.rank, offset, bytes_of(partner.sent));
    offset += bytes_of(partner.sent);
  }
  inbox_.wait(bytes_in);
  offset = 0;
  for (Partner const& partner : partners) {
    T const* const message = inbox_.at<T>(offset);
    if (changes != nullptr) {
      record_changes(space_, message, field, order, partner.received, *changes);
    }
    unpack(space_, message, field, order, partner.received);
    offset += bytes_of(partner.received);
  }
  outbox_.wait();
  support::counted::fence(space_);

  traffic.seconds += timer.seconds();
  traffic.rounds += 1;
  traffic.bytes += bytes_out;
}

template <class T>
void Halos::fill(moda::detail::Strided<T> const& field)
{
  for (Index bin = 0; bin < field.bins; ++bin) {
    exchange_with(far_, field.bin(bin).field(field.order()), field.order(), nullptr);
  }
}

template void Halos::fill(moda::detail::Strided<float> const&);
template void Halos::fill(moda::detail::Strided<double> const&);
template void Halos::fill(moda::detail::Strided<std::uint8_t> const&);

void Halos::exchange(Field<float> const& tau, AxisOrder order, HaloChanges const* changes)
{
  exchange_with(near_, tau, order, changes);
}

void Halos::exchange(Field<double> const& tau, AxisOrder order, HaloChanges const* changes)
{
  exchange_with(near_, tau, order, changes);
}

Index Halos::sum(Index value)
{
  Kokkos::Timer const timer;
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT64_T, MPI_SUM, comm_.get());
  traffic.seconds += timer.seconds();
  return value;
}

void Halos::sum(std::vector<double>& values)
{
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                comm_.get());
}

void Halos::together(std::function<void()> const& work) { comm_.together(work); }

} // namespace moda::mpi::detail
