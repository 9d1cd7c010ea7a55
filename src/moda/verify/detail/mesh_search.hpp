// The check that the successors on a mesh are those of MODA, and not just any that lead out.
//
// A sampled leaf passes if the repeated search can give it its successor. Any other must come from
// the repair. So the leaf must have been blocked, and no other step may be cheaper.
#pragma once

#include <moda/verify/detail/mesh_least_cost.hpp>
#include <moda/verify/detail/mesh_repeated_search.hpp>

namespace moda::verify::detail::mesh {

/// The successor that the search surely gives, if any, for each leaf that has been searched.
using SureSuccessors = std::map<Index, std::optional<Index>>;

/// Counts the leaves from which the search's own steps surely lead to an escape leaf.
///
/// All walks advance together, so that each round searches many leaves in parallel and none twice.
/// Those that are still under way when the searches are used up count as blocked.
template <class Real>
Index count_unblocked(CheckedMesh<Real> const& mesh, RepeatedSearch<Real> const& search,
                      std::vector<Index> const& starts, SureSuccessors known)
{
  // A search takes far longer here than in the solver, so only a small share of the leaves get one.
  Index const most_searches = 4 * Cells::sample_size + mesh.blocks().cell_count() / 256;
  struct Walk {
    Index leaf;
    LoopWatch watch;
  };
  std::vector<Walk> walks;
  walks.reserve(starts.size());
  for (Index const start : starts) {
    walks.push_back({start, {}});
  }

  Index unblocked = 0;
  for (Index round = 0; round < longest_walk && !walks.empty(); ++round) {
    std::vector<Walk> going_on;
    std::vector<SureSuccessors::iterator> unsearched;
    for (Walk walk : walks) {
      std::optional<Index> const next = known[walk.leaf];
      if (!next || walk.watch.has_seen(walk.leaf)) {
        continue;
      }
      if (mesh.escapes(*next)) {
        ++unblocked;
        continue;
      }
      auto const [entry, is_new] = known.try_emplace(*next);
      if (is_new && static_cast<Index>(known.size()) <= most_searches) {
        unsearched.push_back(entry);
      }
      going_on.push_back({*next, walk.watch});
    }
    mesh.blocks().in_parallel("moda::verify::blocked", unsearched.size(), [&](Index n) {
      OwnCell const leaf = mesh.blocks().cell_numbered(unsearched[n]->first);
      unsearched[n]->second = search.from(leaf).sure_successor();
    });
    walks = going_on;
  }
  return unblocked;
}

template <class Real>
Faults check_search(CheckedMesh<Real> const& mesh, Values<Real> const& kappa,
                    Values<Real> const& tau, HostList<int> const& successors)
{
  RepeatedSearch<Real> const search(mesh, kappa);
  std::vector<OwnCell> const sampled = mesh.sample();
  std::vector<Outcomes> outcomes(sampled.size());
  mesh.blocks().in_parallel("moda::verify::search", sampled.size(),
                            [&](Index n) { outcomes[n] = search.from(sampled[n]); });

  auto const successor_of = [&](OwnCell const& leaf) {
    return successors[static_cast<int>(leaf.number)];
  };
  SureSuccessors known;
  std::vector<Index> redirected;
  for (std::size_t n = 0; n < sampled.size(); ++n) {
    known[sampled[n].number] = outcomes[n].sure_successor();
    if (!outcomes[n].allow(successor_of(sampled[n]))) {
      redirected.push_back(sampled[n].number);
    }
  }

  // The repair keeps the chains of the leaves that are not blocked, so a rival path follows them.
  CheaperPaths<Real> const paths(mesh, kappa, tau);
  auto const along_chain = [&](OwnCell const& leaf) {
    return paths.cheapest_step(leaf, successor_of(leaf));
  };
  Count misdirected{0};
  mesh.blocks().in_parallel("moda::verify::least_cost_rule", redirected.size(), [&](Index n) {
    OwnCell const leaf = mesh.blocks().cell_numbered(redirected[n]);
    if (!along_chain(leaf) || paths.beat(leaf, along_chain)) {
      ++misdirected;
    }
  });

  Faults faults;
  add_fault(faults, "the successor is not the shell search's, although that needed no repair,",
            count_unblocked(mesh, search, redirected, std::move(known)));
  add_fault(faults, "the successor is neither the shell search's nor the repair's", misdirected);
  return faults;
}

} // namespace moda::verify::detail::mesh
