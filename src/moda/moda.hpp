#pragma once

#include <moda/core/error.hpp>
#include <moda/grid/mesh_solver.hpp>
#include <moda/grid/solver.hpp>
#include <moda/physics/neutrinos.hpp>
#include <moda/rays/solver.hpp>
#include <moda/tree/solver.hpp>
#include <moda/verify/grid.hpp>
#include <moda/verify/mesh.hpp>
#include <moda/verify/particles.hpp>
#include <moda/version.hpp>
