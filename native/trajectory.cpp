#include "trajectory.hpp"

#include <algorithm>

#include "inner.hpp"
#include "kernels/kernels.hpp"
#include "outer.hpp"

namespace undula {

void measure_steps(const Body& body, const double* coordinates, int steps, double* inner_rates, double* outer_rates,
                   double* balance_rates, double* gross_rates) {
    const double rate = steps;
    all_steps(body, coordinates, steps, [&](const Step& step) {
        const Drag drag = outer_drag(step);
        *inner_rates++ = rate * rate * inner_dissipation(step);
        *outer_rates++ = rate * rate * drag.dissipation;
        for (double part : {drag.force.x, drag.force.y, drag.torque}) *balance_rates++ = rate * part;
        *gross_rates++ = rate * drag.gross;
        return true;
    });
}

void differentiate_steps(const Body& body, const double* coordinates, int steps, Terms terms, double* gradients,
                         double* jacobians, double* hessians) {
    const int gap = padded(body.size), width = 2 * body.size;
    const auto at = [&](int i) { return i < body.size ? i : i - body.size + gap; };
    StepModel model(body);
    BalanceJacobian jacobian(body, gap);
    Numbers gradient(2 * gap), hessian(4L * gap * gap);
    all_steps(body, coordinates, steps, [&](const Step& step) {
        std::fill(gradient.begin(), gradient.end(), 0.0);
        std::fill(hessian.begin(), hessian.end(), 0.0);
        double multipliers[balances];
        for (int r = 0; r < balances; ++r) multipliers[r] = steps * terms.multipliers[balances * step.index + r];

        model.begin(gradient.data(), {hessian.data(), 2 * gap}, gap);
        jacobian.add_outer(step, {0.5 * steps * terms.outer, 0.5 * steps * terms.metric}, multipliers, model);
        add_inner(step, {0.5 * steps * terms.inner, 0.5 * steps * terms.metric}, model);
        for (const auto& cost : terms.costs) cost->add(step, {1, terms.metric}, model);
        model.finish(step);

        for (int i = 0; i < width; ++i) *gradients++ = gradient[at(i)];
        for (int r = 0; r < balances; ++r)
            for (int i = 0; i < width; ++i) *jacobians++ = steps * jacobian.row(r)[at(i)];
        for (int i = 0; hessians && i < width; ++i)
            for (int j = 0; j < width; ++j) *hessians++ = model.hessian(at(i), at(j));
        return true;
    });
}

}  // namespace undula
