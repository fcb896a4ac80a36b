// Dissipation and horizontality of a whole motion, step by step. Coordinates are (steps + 1, size).
//
// The energy is steps/2 times the sum of the steps' dissipation, and the balances are steps times force and torque.
#pragma once

#include "cost.hpp"

namespace undula {

// Each output has one row for each step.
void measure_steps(const Body& body, const double* coordinates, int steps, double* inner_rates, double* outer_rates,
                   double* balance_rates, double* gross_rates);

struct Terms {
    double inner, outer;        // weights of the energy's two parts
    double metric;              // weight of its Gauss-Newton matrix
    const double* multipliers;  // of the balances
    const Costs& costs;
};

// Each step's gradient (2·size), Jacobian of the balances (3, 2·size) and, unless null, Hessian (2·size, 2·size).
void differentiate_steps(const Body& body, const double* coordinates, int steps, Terms terms, double* gradients,
                         double* jacobians, double* hessians);

}  // namespace undula
