// The costs of limits and of style.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include "costs/joints.hpp"
#include "costs/limits.hpp"
#include "costs/style.hpp"
#include "costs/supplied.hpp"
#include "python/arrays.hpp"

namespace undula {
namespace {

using namespace nb::literals;
template <class B>
using Points = In<double, nb::shape<-1, B::dimensions>>;
using SampleRows = In<double, nb::shape<-1, 6>>;

template <class B>
std::vector<typename B::Vec> vectors(const Points<B>& points) {
    require(points.shape(0) > 0, "there must be at least one point");
    std::vector<typename B::Vec> result;
    for (size_t i = 0; i < points.shape(0); ++i) result.push_back(B::Vec::read(&points(i, 0)));
    return result;
}

Samples samples_of(const SampleRows& rows) {
    Samples result;
    for (size_t i = 0; i < rows.shape(0); ++i) {
        require(std::abs(rows(i, 0)) < 1e9, "a sample needs the number of an edge");
        result.push_back({int(rows(i, 0)), {{rows(i, 1), rows(i, 4), rows(i, 5)}}, rows(i, 2), rows(i, 3)});
    }
    return result;
}

std::vector<SamplePair> pairs_of(const In<double, nb::shape<-1, 3>>& rows) {
    std::vector<SamplePair> result;
    for (size_t i = 0; i < rows.shape(0); ++i) {
        require(std::abs(rows(i, 0)) < 1e9 && std::abs(rows(i, 1)) < 1e9 && std::isfinite(rows(i, 2)),
                "a pair needs the numbers of two samples, and a finite distance");
        result.push_back({int(rows(i, 0)), int(rows(i, 1)), rows(i, 2)});
    }
    return result;
}

std::vector<JointRange> ranges_of(const In<double, nb::ndim<1>>& cones, const In<double, nb::shape<-1, 3, 2>>& bounds) {
    require(cones.shape(0) == bounds.shape(0), "each joint needs a cone and ranges");
    std::vector<JointRange> result(cones.shape(0));
    for (size_t j = 0; j < result.size(); ++j) {
        require((result[j].cone = cones(j)) > 0, "a cone must be positive");
        for (int axis = 0; axis < 3; ++axis) {
            result[j].least[axis] = bounds(j, axis, 0), result[j].most[axis] = bounds(j, axis, 1);
            require(bounds(j, axis, 1) - bounds(j, axis, 0) >= 0, "a range must run from least to most");
        }
    }
    return result;
}

nb::tuple evaluate(std::shared_ptr<Cost> cost, const Mechanics& mechanics, Table coordinates) {
    const Body& body = *mechanics.body;
    const int steps = int(steps_of(body, coordinates));
    const Costs costs = {cost};
    require_suited(costs, body, steps);
    CostTotal sum;
    {
        nb::gil_scoped_release release;
        mechanics.measure(coordinates.data(), steps, costs, {}, sum);
    }
    return nb::make_tuple(sum.cost, sum.excess);
}

void create_surface(Surface* self, In<double, nb::shape<-1, 3, 3>> corners, nb::object pause) {
    const double* first = corners.data();
    require(corners.shape(0) > 0 && all_finite(corners), "a surface needs triangles, with finite corners");
    std::vector<Surface::Triangle> triangles(corners.shape(0));
    for (size_t i = 0; i < 3 * triangles.size(); ++i) triangles[i / 3][i % 3] = Vec3::read(first + 3 * i);
    new (self) Surface(std::move(triangles), [&](int count) {
        if (!pause.is_none()) pause(count);
    });
}

Out offsets(const Surface& surface, Points<SpatialBody> points, double reach) {
    Out result = array({points.shape(0), 3});
    double* out = result.data();
    {
        nb::gil_scoped_release release;
        for (size_t i = 0; i < points.shape(0); ++i) {
            const Nearest<Vec3> nearest = surface.nearest(Vec3::read(&points(i, 0)), reach);
            for (int axis = 0; axis < 3; ++axis) *out++ = nearest.squared < reach * reach ? nearest.away[axis] : reach;
        }
    }
    return result;
}

Supplier supplier_of(nb::callable value, nb::callable derivatives) {
    const auto poses_of = [](const Body& body, const double* poses, int steps) {
        return array({size_t(steps) + 1, size_t(body.stored)}, poses);
    };
    return {[=](const Body& body, const double* poses, int steps) {
                nb::gil_scoped_acquire acquire;
                return nb::cast<double>(value(poses_of(body, poses, steps)));
            },
            [=](const Body& body, const double* poses, int steps, Numbers& gradients, Numbers& hessians) {
                nb::gil_scoped_acquire acquire;
                const auto [first, second] =
                    nb::cast<std::pair<In<double>, In<double>>>(derivatives(poses_of(body, poses, steps)));
                const size_t width = 2 * body.size;
                require(first.size() == steps * width && second.size() == steps * width * width,
                        "a supplied cost returned arrays of the wrong size");
                gradients.assign(first.data(), first.data() + first.size());
                hessians.assign(second.data(), second.data() + second.size());
            }};
}

}  // namespace

template <class B>
void bind_costs_of(nb::class_<MechanicsOf<B>, Mechanics>& body) {
    using Line = Polyline<typename B::Vec>;
    using Thick = std::vector<std::pair<Points<B>, double>>;
    body.def_static(
        "head_first",
        [](Penalty penalty, std::optional<In<double>> shares) {
            return head_first<B>(penalty, shares ? numbers(*shares) : Numbers());
        },
        "penalty"_a, "shares"_a = nb::none());
    body.def_static("bend_limit", bend_limit<B>);
    body.def_static("supplied", [](nb::callable value, nb::callable derivatives) -> std::shared_ptr<Cost> {
        return std::make_shared<SuppliedCost<B>>(supplier_of(value, derivatives));
    });
    body.def_static("self_contact",
                    [](Penalty penalty, SampleRows rows) { return self_contact<B>(penalty, samples_of(rows)); });
    body.def_static("contacts", [](Penalty penalty, SampleRows rows, In<double, nb::shape<-1, 3>> pairs) {
        return contacts<B>(penalty, samples_of(rows), pairs_of(pairs));
    });
    body.def_static("avoidance", [](Penalty penalty, SampleRows rows, const Thick& lines,
                                    decltype(Obstacles<B>::surfaces) surfaces) {
        require(std::count(surfaces.begin(), surfaces.end(), nullptr) == 0, "a surface is missing");
        Obstacles<B> obstacles = {{}, std::move(surfaces)};
        for (const auto& [points, radius] : lines) obstacles.polylines.push_back({Line(vectors<B>(points)), radius});
        return avoidance<B>(penalty, samples_of(rows), std::move(obstacles));
    });
    body.def_static("corridor", [](Penalty penalty, SampleRows rows, Points<B> path, double width, Table stretches) {
        return corridor<B>(penalty, samples_of(rows), Line(vectors<B>(path)), width, numbers(stretches));
    });
    body.def_static("on_angles", [](AngleCosts costs, int axis, Table reference) {
        return on_angles<B>(std::move(costs), axis, numbers(reference));
    });
    body.def_static("follow", [](Points<B> path, Points<B> points, double first_place, double reach) {
        const Numbers places = Line(vectors<B>(path)).follow(vectors<B>(points), first_place, reach);
        return array({places.size()}, places.data());
    });
}

template void bind_costs_of(nb::class_<MechanicsOf<PlanarBody>, Mechanics>&);
template void bind_costs_of(nb::class_<MechanicsOf<SpatialBody>, Mechanics>&);

void bind_costs(nb::module_& module) {
    nb::class_<Cost>(module, "Cost").def("evaluate", evaluate, "body"_a, "coordinates"_a);
    nb::class_<AngleCost>(module, "AngleCost");
    nb::class_<Penalty>(module, "Penalty").def(nb::init<double, double>(), "weight"_a, "margin"_a);
    nb::class_<Surface>(module, "Surface")
        .def("__init__", create_surface, "corners"_a, "pause"_a = nb::none())
        .def("offsets", offsets);

    module.def("angle_form",
               [](In<double> weights, Table matrix) { return angle_form(numbers(weights), numbers(matrix)); });
    module.def("wave_size",
               [](In<double> weights, Table parts) { return wave_size(numbers(weights), numbers(parts)); });
    module.def("glide", [](In<double> weights, Table changes) { return glide(numbers(weights), numbers(changes)); });
    module.def("upright", [](In<double> weights) { return upright(numbers(weights)); });
    module.def("joint_limit",
               [](Penalty penalty, In<double, nb::ndim<1>> cones, In<double, nb::shape<-1, 3, 2>> ranges) {
                   return joint_limit(penalty, ranges_of(cones, ranges));
               });
    module.def(
        "joint_form",
        [](In<double> weights, Table matrix, In<double> reference, bool of_change) {
            require(matrix.shape(0) == matrix.shape(1) && matrix.shape(0) % 3 == 0,
                    "a form needs three rows and columns a joint");
            return joint_form(numbers(weights), numbers(matrix), numbers(reference), of_change);
        },
        "weights"_a, "matrix"_a, "reference"_a, "of_change"_a);
    module.def("steadiness", [](In<double, nb::shape<3>> weights) { return steadiness(Vec3::read(weights.data())); });
}

}  // namespace undula
