// What surrounds a body. In each step it dissipates energy, and sets equations that the motion must satisfy.
//
// To add a medium, derive one class from `MediumOf<B>`, as planar_drag.cpp does. List its file in CMakeLists.txt, and
// give Python its factory in python/media.cpp.
#pragma once

#include "media/jacobian.hpp"

namespace undula {

// What a medium measures in one step, not yet scaled by the number of steps.
struct MediumMeasures {
    double dissipation = 0;
    double gross = 0;  // the size of the forces that should cancel
};

class Medium {
public:
    virtual ~Medium() = default;
    // Whether it was made for such a body. All else relies on it.
    virtual bool suits(const Body& body) const = 0;
    // The number of equations in a step.
    virtual int equations(const Body& body) const = 0;
    // The force on the whole body at unit speed, roughly. It scales the solver's tolerances.
    virtual double total_drag(const Body& body) const = 0;
    // Whether parts can stick. Its equations are then nearly steps, and the solvers go more carefully.
    virtual bool sticks() const { return false; }
};

template <class B>
class MediumOf : public Medium {
public:
    bool suits(const Body& body) const final { return dynamic_cast<const B*>(&body) && fits(body); }
    virtual bool fits(const Body& body) const = 0;
    // Unless a medium has others, its equations say that the net wrench is zero: the force, and then the torque.
    int equations(const Body&) const override { return B::dimensions + B::turns; }

    // Also writes the residual of each equation.
    virtual MediumMeasures measure(const Step<B>& step, double* residuals) const = 0;
    // Gives `jacobian` the derivatives of the residuals.
    virtual void linearise(const Step<B>& step, StepJacobian<B>& jacobian) const = 0;
    // Gives `out` the derivatives of weights·dissipation + multipliers·residuals, and `jacobian` those of the
    // residuals. A medium is a step's first term, so it must overwrite all of `out.edges`, if only with zeros. Terms
    // that couple edges are added to the dense `out.gradient` and `out.hessian`.
    virtual void add(const Step<B>& step, Weights weights, const double* multipliers, StepDerivatives<B>& out,
                     StepJacobian<B>& jacobian) const = 0;
};

}  // namespace undula
