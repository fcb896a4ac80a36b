// Dissipation inside the body in one step: Σ strain·rest·s² over edges, and Σ bend·Δθ²/d over joints.
#pragma once

#include "step_model.hpp"

namespace undula {

double inner_dissipation(const Step& step);
void add_inner(const Step& step, Weights weights, StepModel& model);

}  // namespace undula
