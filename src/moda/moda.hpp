#pragma once

#include <moda/core/error.hpp>
#include <moda/grid/solver.hpp>
#include <moda/version.hpp>
