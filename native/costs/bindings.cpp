#include <nanobind/stl/pair.h>

#include "../binding_arrays.hpp"
#include "costs.hpp"

namespace undula {
namespace {

using namespace nb::literals;
using Points = In<double, nb::shape<-1, 2>>;
using SampleRows = In<double, nb::shape<-1, 4>>;

std::vector<Vec> vectors(const Points& points) {
    require(points.shape(0) > 0, "there must be at least one point");
    std::vector<Vec> result;
    for (size_t i = 0; i < points.shape(0); ++i) result.push_back({points(i, 0), points(i, 1)});
    return result;
}

Samples samples_of(const SampleRows& rows) {
    Samples result;
    for (size_t i = 0; i < rows.shape(0); ++i) result.push_back({int(rows(i, 0)), rows(i, 1), rows(i, 2), rows(i, 3)});
    return result;
}

nb::tuple toll(const Cost& cost, const Body& body, Table coordinates) {
    const int steps = int(steps_of(body, coordinates));
    require(cost.suits(body, steps), "the cost was made for another body or other steps");
    Toll sum;
    {
        nb::gil_scoped_release release;
        all_steps(body, coordinates.data(), steps, [&](const Step& step) { return cost.measure(step, sum), true; });
    }
    return nb::make_tuple(sum.cost, sum.excess);
}

}  // namespace

void bind_costs(nb::module_& module) {
    nb::class_<Cost>(module, "Cost").def("toll", toll, "body"_a, "coordinates"_a);
    nb::class_<Hinge>(module, "Hinge").def(nb::init<double, double>(), "pressure"_a, "margin"_a);

    module.def("head_first", head_first);
    module.def("bend_limit", bend_limit);
    module.def("self_contact", [](Hinge hinge, SampleRows rows) { return self_contact(hinge, samples_of(rows)); });
    module.def("avoidance", [](Hinge hinge, SampleRows rows, const std::vector<std::pair<Points, double>>& given) {
        std::vector<Obstacle> obstacles;
        for (const auto& [points, radius] : given) obstacles.push_back({Track(vectors(points)), radius});
        return avoidance(hinge, samples_of(rows), std::move(obstacles));
    });
    module.def("corridor", [](Hinge hinge, SampleRows rows, Points path, double width, Points stretches) {
        return corridor(hinge, samples_of(rows), Track(vectors(path)), width, numbers(stretches));
    });
    module.def("angle_form", [](Table matrix) { return angle_form(numbers(matrix)); });
    module.def("wave_size",
               [](In<double> weights, Table parts) { return wave_size(numbers(weights), numbers(parts)); });
    module.def("glide", [](In<double> weights, Table changes) { return glide(numbers(weights), numbers(changes)); });
    module.def("follow", [](Points path, Points points, double first_place, double reach) {
        const Numbers places = Track(vectors(path)).follow(vectors(points), first_place, reach);
        return array({places.size()}, places.data());
    });
}

}  // namespace undula
