// The module `undula._native`. It checks shapes, converts arrays and releases the GIL, and computes nothing.
#include "binding_arrays.hpp"
#include "kernels/kernels.hpp"
#include "moments.hpp"
#include "newton.hpp"
#include "trajectory.hpp"

using namespace undula;
using namespace nb::literals;

namespace {

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

nb::tuple measure(const Body& body, Table coordinates) {
    const size_t steps = steps_of(body, coordinates);
    Out inner = array({steps}), outer = array({steps}), balance = array({steps, balances}), gross = array({steps});
    {
        nb::gil_scoped_release release;
        measure_steps(body, coordinates.data(), int(steps), inner.data(), outer.data(), balance.data(), gross.data());
    }
    return nb::make_tuple(inner, outer, balance, gross);
}

nb::tuple differentiate(const Body& body, Table coordinates, In<double> multipliers, double inner, double outer,
                        double metric, const Costs& costs, bool hessian) {
    const size_t steps = steps_of(body, coordinates), width = 2 * body.size;
    require(multipliers.size() == balances * steps, "there must be three multipliers for each step");
    require_suited(costs, body, steps);
    Out gradients = array({steps, width}), jacobians = array({steps, balances, width});
    Out hessians = array({hessian ? steps : 0, width, width});
    {
        nb::gil_scoped_release release;
        differentiate_steps(body, coordinates.data(), int(steps), {inner, outer, metric, multipliers.data(), costs},
                            gradients.data(), jacobians.data(), hessian ? hessians.data() : nullptr);
    }
    return nb::make_tuple(gradients, jacobians, hessians);
}

void create_moments(Moments* self, const Body& body, In<double, nb::shape<-1, -1, 2>> directions,
                    In<double, nb::shape<-1, 2>> targets, Table offsets) {
    const size_t points = body.edges + 1;
    require(directions.shape(1) == points && targets.shape(0) == points && 2 * offsets.size() == directions.size(),
            "moments need a direction, a target and an offset for each point");
    const auto vectors = [](const auto& pairs) {
        std::vector<Vec> result(pairs.size() / 2);
        for (size_t i = 0; i < result.size(); ++i) result[i] = {pairs.data()[2 * i], pairs.data()[2 * i + 1]};
        return result;
    };
    new (self) Moments{body, int(directions.shape(0)), vectors(directions), vectors(targets), numbers(offsets)};
}

const double* pose_for(const Moments& moments, In<double> coordinates) {
    require(int(coordinates.size()) == moments.body.size, "a pose has the wrong number of coordinates");
    return coordinates.data();
}

Out moments_residual(const Moments& moments, In<double> coordinates) {
    Out result = array({size_t(moments.rows)});
    moments.residual(pose_for(moments, coordinates), result.data());
    return result;
}

Out moments_jacobian(const Moments& moments, In<double> coordinates) {
    Out result = array({size_t(moments.rows), coordinates.size()});
    moments.jacobian(pose_for(moments, coordinates), result.data());
    return result;
}

Out moments_hessian(const Moments& moments, In<double> coordinates, In<double> multipliers) {
    require(int(multipliers.size()) == moments.rows, "there must be one multiplier for each row");
    const double* pose = pose_for(moments, coordinates);
    Out result = array({coordinates.size(), coordinates.size()});
    moments.hessian(pose, multipliers.data(), result.data());
    return result;
}

void copy_result(nb::object result, size_t count, double* out) {
    const auto values = nb::cast<In<double>>(result);
    require(values.size() == count, "a constraint returned an array of the wrong size");
    std::copy_n(values.data(), count, out);
}

PoseConstraint call_back(nb::object constraint, size_t size, int steps) {
    const int pose = nb::cast<int>(constraint.attr("pose")), rows = nb::cast<int>(constraint.attr("rows"));
    require(0 <= pose && pose <= steps && rows > 0, "a constraint needs a pose of the motion, and at least one row");
    if (nb::object given = constraint.attr("kernel"); !given.is_none()) {
        const auto kernel = nb::cast<std::shared_ptr<const Moments>>(given);
        require(kernel->rows == rows && size_t(kernel->body.size) == size, "a kernel does not suit its constraint");
        return {pose, rows, std::bind_front(&Moments::residual, kernel), std::bind_front(&Moments::jacobian, kernel),
                std::bind_front(&Moments::hessian, kernel)};
    }
    const auto method = [=](const char* name, size_t count) {
        return [=](const double* coordinates, double* out) {
            nb::gil_scoped_acquire acquire;
            copy_result(constraint.attr(name)(array({size}, coordinates)), count, out);
        };
    };
    const auto hessian = [=](const double* coordinates, const double* multipliers, double* out) {
        nb::gil_scoped_acquire acquire;
        copy_result(constraint.attr("hessian")(array({size}, coordinates), array({size_t(rows)}, multipliers)),
                    size * size, out);
    };
    return {pose, rows, method("residual", rows), method("jacobian", rows * size), hessian};
}

void create_newton(Newton* self, const Body& body, Table guess, In<int64_t> slots, nb::list constraints) {
    const int steps = int(steps_of(body, guess));
    const int64_t *first = slots.data(), *last = first + slots.size(), count = guess.size();
    require(slots.size() == guess.size(), "there must be one slot for each coordinate");
    require(std::all_of(first, last, [&](int64_t slot) { return fixed_slot <= slot && slot < count; }),
            "a slot is out of range");
    Program program = {body, steps, std::vector<int>(first, last), {}};
    for (nb::handle constraint : constraints)
        program.constraints.push_back(call_back(nb::borrow(constraint), body.size, steps));
    new (self) Newton(std::move(program), numbers(guess));
}

void set_costs(Newton& newton, Costs costs, double tether) {
    require_suited(costs, newton.system.program.body, newton.system.program.steps);
    newton.system.costs = std::move(costs);
    newton.system.tether = tether;
    nb::gil_scoped_release release;
    newton.system.measure(newton.point);
}

Out poses_of(const Newton& newton, const Numbers& values) {
    return array({newton.system.program.steps + 1UL, size_t(newton.system.program.body.size)}, values.data());
}

nb::object newton_step(Newton& newton, In<double> given, double metric) {
    require(given.size() == newton.multipliers.size(), "there must be one multiplier for each row");
    Numbers multipliers = numbers(given), move, change;
    newton.system.linearise(newton.point, multipliers);
    if (!newton.system.factor(newton.point, multipliers, {1, metric, 0, 0})) return nb::none();
    newton.system.step(newton.point.residuals, move, change);
    return nb::make_tuple(poses_of(newton, move), array({change.size()}, change.data()));
}

Out correction(Newton& newton, In<double> residuals) {
    require(residuals.size() == newton.multipliers.size(), "there must be one residual for each row");
    const auto correct = [&]() -> const Numbers& {
        nb::gil_scoped_release release;
        return newton.correct(numbers(residuals));
    };
    return poses_of(newton, correct());
}

}  // namespace

NB_MODULE(_native, module) {
    module.attr("KERNELS") = kernels().name;
    module.attr("FREE") = free_slot;
    module.attr("FIXED") = fixed_slot;

    nb::enum_<Scheme>(module, "Scheme").value("segment", Scheme::segment).value("paper", Scheme::paper);
    nb::enum_<Outcome>(module, "Outcome")
        .value("done", Outcome::done)
        .value("unfinished", Outcome::unfinished)
        .value("stuck", Outcome::stuck);

    bind_costs(module);

    nb::class_<Fidelity>(module, "Fidelity").def(nb::init<double, double>(), "spin"_a, "spread"_a);
    nb::class_<Body>(module, "Body")
        .def(nb::init<Numbers, Numbers, Numbers, Numbers, std::vector<bool>, Numbers, Scheme, Fidelity>(), "rest"_a,
             "drag"_a, "anisotropy"_a, "strain"_a, "rigid"_a, "bend"_a, "scheme"_a, "fidelity"_a)
        .def("measure", measure, "coordinates"_a)
        .def("differentiate", differentiate, "coordinates"_a, "multipliers"_a, nb::kw_only(), "inner"_a = 0.0,
             "outer"_a = 0.0, "metric"_a = 0.0, "costs"_a = nb::list(), "hessian"_a = true);

    nb::class_<Moments>(module, "Moments")
        .def("__init__", create_moments, "body"_a, "directions"_a, "targets"_a, "offsets"_a)
        .def("residual", moments_residual, "coordinates"_a)
        .def("jacobian", moments_jacobian, "coordinates"_a)
        .def("hessian", moments_hessian, "coordinates"_a, "multipliers"_a);

    nb::class_<Newton>(module, "Newton")
        .def("__init__", create_newton, "body"_a, "guess"_a, "slots"_a, "constraints"_a)
        .def("set_costs", set_costs, "costs"_a, "tether"_a)
        .def("restore", &Newton::restore, "most"_a, WithoutGil())
        .def("descend", &Newton::descend, "most"_a, "tolerance"_a, WithoutGil())
        .def("polish", &Newton::polish, WithoutGil())
        .def("correction", correction, "residuals"_a)
        .def("step", newton_step, "multipliers"_a, "metric"_a)
        .def_prop_ro(
            "coordinates", [](const Newton& self) { return poses_of(self, self.point.coordinates); },
            nb::rv_policy::move)
        .def_prop_ro(
            "multipliers", [](const Newton& self) { return array({self.multipliers.size()}, self.multipliers.data()); },
            nb::rv_policy::move)
        .def_prop_ro("energy", [](const Newton& self) { return self.point.energy; })
        .def_prop_ro("violation", [](const Newton& self) { return self.point.violation; })
        .def_rw("damping", &Newton::damping)
        .def_ro("iterations", &Newton::iterations)
        .def_ro("factorisations", &Newton::factorisations)
        .def_ro("projections", &Newton::projections);
}
