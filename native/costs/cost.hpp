// Costs beside the dissipation: of style, and of coming near a limit. They shape the plan and exert no force.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "body/step_derivatives.hpp"

namespace undula {

// The sum of some costs over some steps.
struct CostTotal {
    double cost = 0;
    double excess = -INFINITY;  // the most that a limit is passed by, among the places that cost anything
};

class Cost {
public:
    virtual ~Cost() = default;
    // Whether it was made for such a motion. All else relies on it.
    virtual bool suits(const Body& body, int steps) const = 0;
    // Whether it may give the motion corners in time. A shift in time would overshoot those, so moves are then
    // straight.
    virtual bool has_corners() const { return false; }
};

using Costs = std::vector<std::shared_ptr<Cost>>;

template <class B>
class CostOf : public Cost {
public:
    bool suits(const Body& body, int steps) const final { return dynamic_cast<const B*>(&body) && fits(body, steps); }
    virtual bool fits(const Body&, int) const { return true; }
    virtual void measure(const Step<B>& step, CostTotal& total) const = 0;
    virtual void add(const Step<B>& step, Weights weights, StepDerivatives<B>& out) const = 0;
};

// A penalty that keeps an excess g below 0. It begins at g = −margin, is twice continuously differentiable, and has the
// derivative `weight` at 0.
struct Penalty {
    double weight, margin;

    bool acts(double g) const { return g > -margin; }
    double derivative(double g) const { return weight * depth(g) * depth(g); }
    double second_derivative(double g) const { return 2 * weight * depth(g) / margin; }
    void accumulate(double g, CostTotal& total) const {
        if (!acts(g)) return;
        total.cost += derivative(g) * depth(g) * margin / 3;
        total.excess = std::max(total.excess, g);
    }

private:
    double depth(double g) const { return 1 + g / margin; }
};

}  // namespace undula
