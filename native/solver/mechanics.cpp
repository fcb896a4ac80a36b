#include "solver/mechanics.hpp"

#include <stdexcept>

#include "body/bodies.hpp"

namespace undula {
namespace {

const Medium& suited(const Medium* medium, const Body& body) {
    if (!medium || !medium->suits(body)) throw std::invalid_argument("a medium was made for another body");
    return *medium;
}

// Room for a step's derivatives by the edges' own turns. They cannot go straight to a sink if they must be taken
// through hinges, since it holds earlier sums.
class BeforeHinges {
public:
    BeforeHinges(const Body& body, int gap) : width(body.hinges.empty() ? 0 : 2 * gap), numbers(width * (width + 1L)) {}

    StepSink::Target cleared() {
        std::fill(numbers.begin(), numbers.end(), 0.0);
        return {numbers.data(), {numbers.data() + width, width}};
    }

    template <class B>
    static void add_to(StepSink::Target target, const Step<B>& step, const DenseDerivatives& sums) {
        const int used = sums.index(1, step.body.size);
        for (int a = 0; a < 2; ++a) step.body.through_hinges(*step.poses[a], sums, a, used);
        for (int j = 0; j < used; ++j) {
            target.gradient[j] += sums.gradient[j];
            for (int i = j; i < used; ++i) target.hessian.lower(i, j) += sums.hessian.lower(i, j);
        }
    }

private:
    int width;
    Numbers numbers;
};

template <class B>
const Numbers& rows_by_moves(const Step<B>& step, StepJacobian<B>& jacobian) {
    for (int r = 0; r < jacobian.equations; ++r)
        for (int a = 0; a < 2; ++a)
            step.body.through_hinges(*step.poses[a], &jacobian.rows[r * jacobian.width + a * jacobian.gap]);
    return jacobian.rows;
}

}  // namespace

Mechanics::Mechanics(std::shared_ptr<const Body> of, std::shared_ptr<const Medium> in)
    : body(std::move(of)), medium(std::move(in)), equations(suited(medium.get(), *body).equations(*body)) {}

template <class B>
void MechanicsOf<B>::measure(const double* poses, int steps, const Costs& costs, const Measured& found,
                             CostTotal& total) const {
    Numbers residuals(equations);
    all_steps(own_body(), poses, steps, [&](const Step<B>& step) {
        if (found) {
            const MediumMeasures outer = own_medium().measure(step, residuals.data());
            const double inner = strain_dissipation(step) + B::bend_dissipation(step);
            found({inner, outer.dissipation, outer.gross, B::sweep(step), residuals.data()});
        }
        for (const auto& cost : costs) own(*cost).measure(step, total);
        return true;
    });
}

template <class B>
bool MechanicsOf<B>::differentiate(const double* poses, int steps, const Terms& terms, const StepSink& sink) const {
    const auto scaled = [&](Weights of) { return Weights{0.5 * steps * of.energy, 0.5 * steps * of.metric}; };
    StepDerivatives<B> derivatives(own_body(), sink.gap);
    StepJacobian<B> jacobian(own_body(), equations, sink.gap);
    Numbers multipliers(equations);
    BeforeHinges room(*body, sink.gap);
    const bool has_hinges = !body->hinges.empty();
    return all_steps(own_body(), poses, steps, [&](const Step<B>& step) {
        for (int r = 0; r < equations; ++r) multipliers[r] = steps * terms.multipliers[equations * step.index + r];
        const StepSink::Target target = sink.begin(step.index), sums = has_hinges ? room.cleared() : target;
        derivatives.gradient = sums.gradient, derivatives.hessian = sums.hessian;
        jacobian.clear();

        // The medium overwrites the edges' derivatives, so it comes before every other term.
        own_medium().add(step, scaled(terms.outer), multipliers.data(), derivatives, jacobian);
        add_strain(step, scaled(terms.inner), derivatives);
        for (const auto& cost : terms.costs) own(*cost).add(step, terms.of_costs, derivatives);
        B::add_bend(step, scaled(terms.inner), derivatives);  // after all that add to `by_joints`
        derivatives.finish(step);
        if (has_hinges) room.add_to(target, step, derivatives);
        return sink.finish(step.index, rows_by_moves(step, jacobian).data());
    });
}

template <class B>
void MechanicsOf<B>::linearise(const double* poses, int steps, double* jacobians) const {
    StepJacobian<B> jacobian(own_body(), equations, body->size);
    all_steps(own_body(), poses, steps, [&](const Step<B>& step) {
        jacobian.clear();
        own_medium().linearise(step, jacobian);
        const Numbers& rows = rows_by_moves(step, jacobian);
        jacobians = std::copy(rows.begin(), rows.end(), jacobians);
        return true;
    });
}

template class MechanicsOf<PlanarBody>;
template class MechanicsOf<SpatialBody>;

}  // namespace undula
