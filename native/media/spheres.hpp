// A sphere on every point of a planar chain, in a viscous fluid. The edges feel nothing.
//
// With u as the points' moves in a step, and M as the Rotne–Prager–Yamakawa mobility halfway through it, the spheres
// push the fluid with f = M⁻¹u, and dissipate u·f. Spheres may overlap, and each turns freely.
#pragma once

#include "media/medium.hpp"

namespace undula {

std::shared_ptr<Medium> planar_spheres(double radius, double viscosity);

}  // namespace undula
