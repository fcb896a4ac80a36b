// Costs beside the dissipation: of style, and of coming near a limit. They shape the plan and exert no force.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "step_model.hpp"

namespace undula {

struct Toll {
    double cost = 0;
    double excess = -INFINITY;  // the most that a limit is passed by, among the places that cost anything
};

class Cost {
public:
    virtual ~Cost() = default;
    // Whether it was made for such a motion. The other methods rely on it.
    virtual bool suits(const Body& body, int steps) const = 0;
    virtual void measure(const Step& step, Toll& toll) const = 0;
    virtual void add(const Step& step, Weights weights, StepModel& model) const = 0;
};

using Costs = std::vector<std::shared_ptr<Cost>>;

// Keeps an excess g below 0. It begins at g = −margin, has two continuous derivatives, and has the slope `pressure` at
// 0.
struct Hinge {
    double pressure, margin;

    bool acts(double g) const { return g > -margin; }
    double slope(double g) const { return pressure * depth(g) * depth(g); }
    double curvature(double g) const { return 2 * pressure * depth(g) / margin; }
    void charge(double g, Toll& toll) const {
        if (!acts(g)) return;
        toll.cost += slope(g) * depth(g) * margin / 3;
        toll.excess = std::max(toll.excess, g);
    }

private:
    double depth(double g) const { return 1 + g / margin; }
};

}  // namespace undula
