// The media: one factory for each.
#include "media/contact.hpp"
#include "media/spheres.hpp"
#include "media/tensor_drag.hpp"
#include "python/arrays.hpp"

namespace undula {
namespace {

// Only the symmetric part of each counts.
std::vector<Tensor> tensors_of(const In<double, nb::ndim<3>>& given) {
    require(given.shape(1) == 6 && given.shape(2) == 6 && all_finite(given),
            "tensors must be (edges, 6, 6), and finite");
    std::vector<Tensor> result;
    for (size_t e = 0; e < given.shape(0); ++e) {
        const auto block = [&](int row, int column) {
            Mat3 part;
            for (int w = 0; w < 3; ++w)
                for (int u = 0; u < 3; ++u)
                    part[w][u] = (given(e, row + u, column + w) + given(e, column + w, row + u)) / 2;
            return part;
        };
        result.push_back({block(0, 0), block(0, 3), block(3, 3)});
    }
    return result;
}

}  // namespace

void bind_media(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<Medium>(module, "Medium");
    nb::class_<Fidelity>(module, "Fidelity").def(nb::init<double, double>(), "spin"_a, "spread"_a);
    nb::class_<Drag>(module, "Drag").def(nb::init<Numbers, Numbers, Fidelity>());

    module.def("planar_drag", planar_drag);
    module.def("planar_contact", [](Numbers forward, Numbers backward, Numbers sideways, bool is_dry, double amplitude,
                                    double offset, Fidelity fidelity, double creep) {
        return planar_contact({forward, backward, sideways, is_dry, {amplitude, offset}, fidelity, creep});
    });
    module.def("planar_spheres", planar_spheres, "radius"_a, "viscosity"_a);
    module.def("spatial_drag", spatial_drag);
    module.def("tensor_drag", [](In<double, nb::ndim<3>> tensors) { return tensor_drag(tensors_of(tensors)); });
    module.def("air", [](In<double, nb::ndim<3>> tensors, In<double, nb::shape<3>> spin) {
        require(all_finite(spin), "a spin must be finite");
        return air(tensors_of(tensors), Vec3::read(spin.data()));
    });
}

}  // namespace undula
