// Chains of points, the two kinds of body, and the equations on their poses.
// Python's `Body` is a body in its medium: a `Mechanics`.
#include <nanobind/stl/optional.h>

#include <numeric>

#include "body/points.hpp"
#include "constraints/moments.hpp"
#include "math/chains.hpp"
#include "python/arrays.hpp"
#include "solver/lift.hpp"
#include "solver/projection.hpp"

namespace undula {
namespace {

using namespace nb::literals;

// With the shape of `like`, but for its last `replaced` axes, which give way to `last`.
Out array_like(const In<double>& like, size_t replaced, std::initializer_list<size_t> last) {
    std::vector<size_t> shape(like.shape_ptr(), like.shape_ptr() + like.ndim() - replaced);
    shape.insert(shape.end(), last);
    double* data = new double[std::reduce(shape.begin(), shape.end(), size_t(1), std::multiplies())];
    const nb::capsule owner(data, [](void* memory) noexcept { delete[] static_cast<double*>(memory); });
    return Out(data, shape.size(), shape.data(), owner);
}

Chains chains_of(const In<double>& values, size_t least_axes = 2) {
    const size_t axes = values.ndim();
    require(axes >= least_axes, "an array has too few axes");
    Chains chains = {values.data(), 1, axes > 1 ? values.shape(axes - 2) : 1, values.shape(axes - 1)};
    for (size_t axis = 0; axis + 2 < axes; ++axis) chains.count *= values.shape(axis);
    return chains;
}

void bind_chains(nb::module_& module) {
    module.def("edge_lengths", [](In<double> points) {
        const Chains chains = chains_of(points);
        Out result = array_like(points, 2, {std::max<size_t>(chains.points, 1) - 1});
        edge_lengths(chains, result.data());
        return result;
    });
    module.def("centres", [](In<double> points) {
        const Chains chains = chains_of(points);
        Out result = array_like(points, 2, {chains.width});
        centres(chains, result.data());
        return result;
    });
    module.def("units", [](In<double> vectors) {
        Out result = array_like(vectors, 0, {});
        units(chains_of(vectors, 1), result.data());
        return result;
    });
    module.def("mapped", [](In<double> points, Table matrix, In<double> shifts) {
        const Chains chains = chains_of(points, 1);
        const size_t columns = matrix.shape(1);
        require(
            matrix.shape(0) == chains.width && (shifts.size() == columns || shifts.size() == chains.count * columns),
            "a map needs a row for each coordinate, and one shift or one for each chain");
        Out result = array_like(points, 1, {columns});
        mapped(chains, matrix.data(), columns, shifts.data(), shifts.size() > columns ? columns : 0, result.data());
        return result;
    });
    module.def("frames", [](In<double> tangents, In<double> normals) {
        const Chains chains = chains_of(tangents);
        require(chains.width == 3 && normals.size() == tangents.size(), "each tangent in space needs a normal");
        Out result = array_like(tangents, 1, {4});
        frames(chains, normals.data(), result.data());
        return result;
    });
}

template <class B>
const B& chain_of(const MechanicsOf<B>& mechanics) {
    const B& body = mechanics.own_body();
    require(body.is_chain && body.hinges.empty(), "only a chain without hinges is given by its points");
    return body;
}

template <class B>
Out coordinates_of(const MechanicsOf<B>& mechanics, In<double> points) {
    const B& body = chain_of(mechanics);
    const Chains chains = chains_of(points);
    require(int(chains.points) == body.edges + 1 && chains.width == point_width<B>, "the poses are of another body");
    Out result = array_like(points, 2, {size_t(body.stored)});
    store_points(body, points.data(), chains.count, result.data());
    return result;
}

template <class B>
Out poses_of(const MechanicsOf<B>& mechanics, In<double> coordinates) {
    const B& body = chain_of(mechanics);
    const Chains rows = chains_of(coordinates, 1);
    require(int(rows.width) == body.stored, "a pose has the wrong number of coordinates");
    Out result = array_like(coordinates, 1, {size_t(body.edges + 1), point_width<B>});
    find_points(body, coordinates.data(), rows.count * rows.points, result.data());
    return result;
}

// `write` gives `width` numbers for each of a pose's first `count` edges.
template <class Write>
Out read_edges(const SpatialBody& body, const In<double>& coordinates, int count, int width, Write write) {
    const Chains rows = chains_of(coordinates, 1);
    require(int(rows.width) == body.stored, "a pose has the wrong number of coordinates");
    Out result = array_like(coordinates, 1, {size_t(count), size_t(width)});
    Pose<SpatialBody> pose;
    double* out = result.data();
    for (size_t k = 0; k < rows.count * rows.points; ++k) {
        body.place(coordinates.data() + k * body.stored, pose);
        for (int e = 0; e < count; ++e, out += width) write(pose.centre, pose.edges[e], out);
    }
    return result;
}

Out placed(const MechanicsOf<SpatialBody>& mechanics, In<double> coordinates) {
    const SpatialBody& body = mechanics.own_body();
    return read_edges(body, coordinates, body.edges, 7, [](const Vec3& centre, const SpatialEdge& edge, double* out) {
        std::copy_n((centre + edge.offset - 0.5 * edge.vector()).values, 3, out);
        out[3] = edge.frame.w;
        std::copy_n(edge.frame.v.values, 3, out + 4);
    });
}

Out joints(const MechanicsOf<SpatialBody>& mechanics, In<double> coordinates) {
    const SpatialBody& body = mechanics.own_body();
    return read_edges(body, coordinates, body.edges - 1, 3, [](const Vec3&, const SpatialEdge& edge, double* out) {
        std::copy_n(edge.joint.vector.values, 3, out);
    });
}

void create_linkage(Linkage* self, std::vector<int> parents, In<double, nb::shape<-1, 3>> heads,
                    In<double, nb::shape<-1, 4>> rests, std::vector<bool> hinged) {
    new (self) Linkage{std::move(parents), {}, {}, std::move(hinged)};
    for (size_t j = 0; j < heads.shape(0); ++j) self->heads.push_back(Vec3::read(&heads(j, 0)));
    for (size_t j = 0; j < rests.shape(0); ++j)
        self->rests.push_back(Quaternion{rests(j, 0), Vec3::read(&rests(j, 1))}.unit());
}

void create_planar(MechanicsOf<PlanarBody>* self, Material material, std::shared_ptr<const Medium> medium) {
    new (self) MechanicsOf<PlanarBody>(PlanarBody(std::move(material)), std::move(medium));
}

void create_spatial(MechanicsOf<SpatialBody>* self, const Material& material, SpatialMaterial more,
                    std::shared_ptr<const Medium> medium, const std::optional<Linkage>& linkage) {
    SpatialBody body(material, std::move(more), linkage.value_or(Linkage::chain(int(material.rest.size()))));
    new (self) MechanicsOf<SpatialBody>(std::move(body), std::move(medium));
}

nb::tuple measure(const Mechanics& mechanics, Table coordinates) {
    const Body& body = *mechanics.body;
    const size_t equations = mechanics.equations;
    const size_t steps = steps_of(body, coordinates);
    Out inner = array({steps}), outer = array({steps}), gross = array({steps});
    Out residuals = array({steps, equations});
    {
        nb::gil_scoped_release release;
        const double rate = steps;
        size_t k = 0;
        CostTotal none;
        const auto found = [&](const Measures& step) {
            for (size_t r = 0; r < equations; ++r) residuals.data()[k * equations + r] = rate * step.residuals[r];
            inner.data()[k] = rate * rate * step.inner, outer.data()[k] = rate * rate * step.outer;
            gross.data()[k++] = rate * step.gross;
        };
        mechanics.measure(coordinates.data(), int(steps), {}, found, none);
    }
    return nb::make_tuple(inner, outer, residuals, gross);
}

nb::tuple differentiate(const Mechanics& mechanics, Table coordinates, In<double> multipliers, double inner,
                        double outer, double metric, const Costs& costs, bool with_hessians) {
    const Body& body = *mechanics.body;
    const size_t steps = steps_of(body, coordinates), equations = mechanics.equations, width = 2 * body.size;
    require(multipliers.size() == equations * steps, "there must be one multiplier for each equation of each step");
    require_suited(costs, body, steps);
    Out gradients = array({steps, width}), jacobians = array({steps, equations, width});
    Out hessians = array({with_hessians ? steps : 0, width, width});
    {
        nb::gil_scoped_release release;
        const int gap = padded(body.size);
        const auto at = [&](size_t i) { return int(i) < body.size ? int(i) : int(i) - body.size + gap; };
        Numbers gradient(2 * gap), square(4L * gap * gap);
        const Symmetric hessian = {square.data(), 2 * gap};
        double *to_gradient = gradients.data(), *to_jacobian = jacobians.data(), *to_hessian = hessians.data();
        const auto begin = [&](int) {
            std::fill(gradient.begin(), gradient.end(), 0.0);
            std::fill(square.begin(), square.end(), 0.0);
            return StepSink::Target{gradient.data(), hessian};
        };
        const auto finish = [&](int, const double* rows) {
            for (size_t i = 0; i < width; ++i) *to_gradient++ = gradient[at(i)];
            for (size_t r = 0; r < equations; ++r)
                for (size_t i = 0; i < width; ++i) *to_jacobian++ = steps * rows[r * (gap + body.size) + at(i)];
            for (size_t i = 0; with_hessians && i < width; ++i)
                for (size_t j = 0; j < width; ++j) *to_hessian++ = hessian(at(i), at(j));
            return true;
        };
        const Terms terms = {{inner, metric}, {outer, metric}, {1, metric}, multipliers.data(), costs};
        mechanics.differentiate(coordinates.data(), int(steps), terms, {gap, begin, finish});
    }
    return nb::make_tuple(gradients, jacobians, hessians);
}

nb::tuple projected(const Mechanics& mechanics, Table coordinates, In<double> of_poses, Table modes, double tolerance,
                    nb::object check) {
    require(of_poses.size() == steps_of(*mechanics.body, coordinates) + 1 && modes.shape(0) > 0 &&
                int(modes.shape(1)) == mechanics.body->size,
            "there must be one freedom for each pose, and each mode must be a move");
    Numbers poses = numbers(coordinates);
    const Poll poll = poll_of(check);
    const auto run = [&] {
        nb::gil_scoped_release release;
        return project(mechanics, {numbers(of_poses), numbers(modes)}, tolerance, poll, poses);
    };
    const bool is_horizontal = run();
    return nb::make_tuple(array({coordinates.shape(0), coordinates.shape(1)}, poses.data()), is_horizontal);
}

template <class B>
nb::tuple lifted(const MechanicsOf<B>& mechanics, Table shapes) {
    const int steps = int(steps_of(*mechanics.body, shapes));
    Out poses = array({shapes.shape(0), shapes.shape(1)}, shapes.data());
    const auto run = [&] {
        nb::gil_scoped_release release;
        return lift(mechanics, poses.data(), steps);
    };
    const int iterations = run();
    return nb::make_tuple(poses, iterations);
}

size_t count_of(const Table& rows, int width) {
    require(int(rows.shape(1)) == width, "a pose or a move has the wrong number of entries");
    return rows.shape(0);
}

Out moved(const Mechanics& mechanics, Table poses, Table moves) {
    const Body& body = *mechanics.body;
    require(count_of(poses, body.stored) == count_of(moves, body.size), "there must be one move for each pose");
    Out result = array({poses.shape(0), size_t(body.stored)});
    body.move(poses.data(), moves.data(), 1, int(poses.shape(0)), result.data());
    return result;
}

Out difference(const Mechanics& mechanics, Table from, Table to) {
    const Body& body = *mechanics.body;
    require(count_of(from, body.stored) == count_of(to, body.stored), "there must be as many poses on both sides");
    Out result = array({from.shape(0), size_t(body.size)});
    body.difference(from.data(), to.data(), int(from.shape(0)), result.data());
    return result;
}

template <class B>
std::shared_ptr<PoseKernel> create_moments(const MechanicsOf<B>& mechanics, In<double> directions, In<double> targets,
                                           Table offsets, In<double> on_normals) {
    const B& body = mechanics.own_body();
    const size_t rows = offsets.shape(0), points = body.edges + 1, dimensions = B::dimensions;
    require(rows > 0 && offsets.shape(1) == points && directions.size() == rows * points * dimensions &&
                targets.size() == points * dimensions && on_normals.size() == rows * (points - 1) * dimensions,
            "moments need a direction, a target and an offset for each point, and a direction for each edge");
    return moments(body, {numbers(directions), numbers(targets), numbers(offsets), numbers(on_normals)});
}

const double* pose_for(const PoseKernel& kernel, In<double> coordinates) {
    require(int(coordinates.size()) == kernel.stored_size, "a pose has the wrong number of coordinates");
    return coordinates.data();
}

Out residual(const PoseKernel& kernel, In<double> coordinates) {
    Out result = array({size_t(kernel.rows)});
    kernel.residual(pose_for(kernel, coordinates), result.data());
    return result;
}

Out jacobian(const PoseKernel& kernel, In<double> coordinates) {
    Out result = array({size_t(kernel.rows), size_t(kernel.size)});
    kernel.jacobian(pose_for(kernel, coordinates), result.data());
    return result;
}

Out hessian(const PoseKernel& kernel, In<double> coordinates, In<double> multipliers) {
    require(int(multipliers.size()) == kernel.rows, "there must be one multiplier for each row");
    Out result = array({size_t(kernel.size), size_t(kernel.size)});
    kernel.hessian(pose_for(kernel, coordinates), multipliers.data(), result.data());
    return result;
}

template <class B>
nb::class_<MechanicsOf<B>, Mechanics> bind_kind(nb::module_& module, const char* name) {
    nb::class_<MechanicsOf<B>, Mechanics> kind(module, name);
    kind.def("coordinates", coordinates_of<B>);
    kind.def("poses", poses_of<B>);
    kind.def("lifted", lifted<B>);
    kind.def("moments", create_moments<B>);
    bind_costs_of(kind);
    return kind;
}

}  // namespace

void bind_bodies(nb::module_& module) {
    bind_chains(module);
    nb::enum_<Scheme>(module, "Scheme").value("segment", Scheme::segment).value("paper", Scheme::paper);
    nb::class_<Material>(module, "Material").def(nb::init<Numbers, Numbers, std::vector<bool>, Numbers, Scheme>());
    nb::class_<SpatialMaterial>(module, "SpatialMaterial").def(nb::init<Numbers, Numbers>());
    nb::class_<Linkage>(module, "Linkage")
        .def("__init__", create_linkage, "parents"_a, "heads"_a, "rests"_a, "hinged"_a);
    nb::class_<PoseKernel>(module, "PoseKernel")
        .def("residual", residual)
        .def("jacobian", jacobian)
        .def("hessian", hessian);

    nb::class_<Mechanics>(module, "Body")
        .def("measure", measure, "coordinates"_a)
        .def("differentiate", differentiate, "coordinates"_a, "multipliers"_a, nb::kw_only(), "inner"_a = 0.0,
             "outer"_a = 0.0, "metric"_a = 0.0, "costs"_a = nb::list(), "hessian"_a = true)
        .def("projected", projected, "motion"_a, "of_poses"_a, "modes"_a, "tolerance"_a, "poll"_a = nb::none())
        .def("moved", moved)
        .def("difference", difference);
    bind_kind<PlanarBody>(module, "PlanarBody").def("__init__", create_planar);
    bind_kind<SpatialBody>(module, "SpatialBody")
        .def("__init__", create_spatial, "material"_a, "more"_a, "medium"_a, "linkage"_a = nb::none())
        .def("placed", placed)
        .def("joints", joints);
}

}  // namespace undula
