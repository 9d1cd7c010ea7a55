#pragma once

#include <moda/core/error.hpp>
#include <moda/grid/solver.hpp>
#include <moda/rays/solver.hpp>
#include <moda/tree/solver.hpp>
#include <moda/version.hpp>
