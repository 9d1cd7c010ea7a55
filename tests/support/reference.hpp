// MODA as it would be written in an afternoon: serial, one cell at a time, with a priority queue.
#pragma once

#include "support/scene.hpp"

namespace testing_support {

/// The 98 steps.
std::vector<Triple> const& all_steps();

/// By trying each of `steps`, in cells of these widths. It is zero if none makes an acute angle
/// with the direction.
Triple best_aligned(std::array<double, 3> const& direction, std::vector<Triple> const& steps,
                    std::array<double, 3> const& widths = {1, 1, 1});

double cost(Scene const& scene, Triple from, Triple step);

/// Each cell's step by the shell search, before any repair.
std::vector<Triple> searched_steps(Scene const& scene);

/// The depths along `steps`, and infinity where they never escape.
std::vector<double> follow_steps(Scene const& scene, std::vector<Triple> const& steps);

/// Gives each infinite depth its least-cost value, by Dijkstra's algorithm.
std::vector<double> fill_least_cost(Scene const& scene, std::vector<double> tau);

/// The cost of a step by the paper's loop rule, for a cell whose search gave it the step `chosen`.
double turning(Triple step, Triple chosen);

/// The least sum of `turning` from each cell to one that the `searched` steps lead out, by
/// Dijkstra's algorithm.
std::vector<double> least_turning(Scene const& scene, std::vector<Triple> const& searched);

/// The least cost from every cell to an escape cell.
std::vector<double> shortest_depths(Scene const& scene);

} // namespace testing_support
