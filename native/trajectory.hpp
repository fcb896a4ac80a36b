// The walk over a motion's steps, which is the same for every kind of body.
//
// B gives `measure_outer`, `bend_dissipation`, `add_outer` and `add_bend` for one step.
#pragma once

#include "cost.hpp"
#include "strain.hpp"

namespace undula {

template <class B>
class Walking : public Body {
public:
    void measure(const double* poses, int steps, const Costs& costs, const Measured& found, Toll& toll) const final {
        all_steps(self(), poses, steps, [&](const Step<B>& step) {
            if (found) {
                Measures measures = B::measure_outer(step);
                measures.inner = strain_dissipation(step) + B::bend_dissipation(step);
                found(measures);
            }
            for (const auto& cost : costs) own(*cost).measure(step, toll);
            return true;
        });
    }

    bool differentiate(const double* poses, int steps, const Terms& terms, const Receiver& receiver) const final {
        const int width = receiver.gap + size;
        const auto scaled = [&](Weights of) { return Weights{0.5 * steps * of.energy, 0.5 * steps * of.metric}; };
        StepModel<B> model(self(), receiver.gap);
        std::vector<typename B::EdgeSlope> slopes(balances * padded(edges));
        Numbers rows(balances * width);
        return all_steps(self(), poses, steps, [&](const Step<B>& step) {
            double multipliers[most_balances];
            for (int r = 0; r < balances; ++r) multipliers[r] = steps * terms.multipliers[balances * step.index + r];
            const Receiver::Room room = receiver.begin(step.index);
            model.gradient = room.gradient, model.hessian = room.hessian;

            // This sets the model's edges, so it comes before every other term.
            const auto force = B::add_outer(step, scaled(terms.outer), multipliers, model.edges.data(), slopes.data());
            std::fill(rows.begin(), rows.end(), 0.0);
            for (int r = 0; r < balances; ++r) model.add_gradient(step, &slopes[r * padded(edges)], &rows[r * width]);
            follow_pivot(force, multipliers, rows.data(), width, model);

            add_strain(step, scaled(terms.inner), model);
            B::add_bend(step, scaled(terms.inner), model);
            for (const auto& cost : terms.costs) own(*cost).add(step, terms.directed, model);
            model.finish(step);
            return receiver.finish(step.index, rows.data());
        });
    }

protected:
    using Body::Body;

private:
    const B& self() const { return static_cast<const B&>(*this); }
    static const CostOf<B>& own(const Cost& cost) { return static_cast<const CostOf<B>&>(cost); }

    // So far the pivot stood still. It moves with the centres, which changes the torque by −(its shift) × force.
    template <class Vec>
    void follow_pivot(Vec force, const double* multipliers, double* rows, int width, const Sums& sums) const {
        constexpr int dimensions = B::dimensions;
        for (int a = 0; a < 2; ++a)
            for (int axis = 0; axis < dimensions; ++axis)
                for (int other = 0; other < dimensions; ++other) {
                    if (other == axis) continue;
                    const int i = sums.index(a, centre + axis), row = balances - 3 + (3 - axis - other);
                    const double lever = other == (axis + 1) % 3 ? -0.5 : 0.5, weight = lever * multipliers[row];
                    const double* across = rows + other * width;
                    rows[row * width + i] += lever * force[other];
                    sums.gradient[i] += weight * force[other];
                    for (int j = 0; j < i; ++j) sums.hessian.lower(i, j) += weight * across[j];
                    for (int j = i; j < width; ++j) sums.hessian.lower(j, i) += weight * across[j];
                    sums.hessian(i, i) += weight * across[i];
                }
    }
};

}  // namespace undula
