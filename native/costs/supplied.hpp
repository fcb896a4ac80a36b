// A cost that the caller computes, for all the steps of a motion at once. It serves one descent at a time.
#pragma once

#include <functional>

#include "costs/cost.hpp"

namespace undula {

struct Supplier {
    std::function<double(const Body& body, const double* poses, int steps)> value;
    // By the moves of each step's two poses: gradients (steps, 2 · size) and Hessians (steps, 2 · size, 2 · size).
    std::function<void(const Body& body, const double* poses, int steps, Numbers& gradients, Numbers& hessians)>
        derivatives;
};

// Steps are always visited in order, so the supplier is asked at the first.
template <class B>
class SuppliedCost : public CostOf<B> {
public:
    explicit SuppliedCost(Supplier given) : supplier(std::move(given)) {}

    bool fits(const Body& body, int) const override { return body.hinges.empty(); }
    bool has_corners() const override { return true; }

    void measure(const Step<B>& step, CostTotal& total) const override {
        if (step.index == 0) total.cost += supplier.value(step.body, step.stored, step.count);
    }

    void add(const Step<B>& step, Weights weights, StepDerivatives<B>& out) const override {
        if (weights.energy == 0) return;
        if (step.index == 0) supplier.derivatives(step.body, step.stored, step.count, gradients, hessians);
        const int size = step.body.size, width = 2 * size;
        const auto at = [&](int i) { return i < size ? i : out.index(1, i - size); };
        for (int j = 0; j < width; ++j) {
            const long row = long(step.index) * width + j;
            out.gradient[at(j)] += weights.energy * gradients[row];
            for (int i = j; i < width; ++i)
                out.hessian.lower(at(i), at(j)) += weights.energy * hessians[row * width + i];
        }
    }

private:
    Supplier supplier;
    mutable Numbers gradients, hessians;
};

}  // namespace undula
