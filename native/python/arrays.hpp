// Arrays to and from Python, for the files of bindings.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "solver/mechanics.hpp"

namespace undula {

namespace nb = nanobind;

template <class T, class... Shape>
using In = nb::ndarray<const T, nb::c_contig, nb::device::cpu, Shape...>;
using Table = In<double, nb::ndim<2>>;
using Out = nb::ndarray<nb::numpy, double>;

inline void require(bool holds, const char* message) {
    if (!holds) throw nb::value_error(message);
}

inline Out array(std::initializer_list<size_t> shape, const double* values = nullptr) {
    size_t count = 1;
    for (size_t extent : shape) count *= extent;
    double* data = new double[count];
    if (values) std::copy_n(values, count, data);
    return Out(data, shape, nb::capsule(data, [](void* memory) noexcept { delete[] static_cast<double*>(memory); }));
}

template <class Array>
Numbers numbers(const Array& values) {
    return Numbers(values.data(), values.data() + values.size());
}

template <class Array>
bool all_finite(const Array& values) {
    return std::all_of(values.data(), values.data() + values.size(), [](double x) { return std::isfinite(x); });
}

// `check` is a Python function, or None.
inline Poll poll_of(nb::object check) {
    if (check.is_none()) return [] {};
    return [check] {
        nb::gil_scoped_acquire acquire;
        check();
    };
}

inline size_t steps_of(const Body& body, const Table& coordinates) {
    require(coordinates.shape(0) >= 2 && int(coordinates.shape(1)) == body.stored,
            "coordinates must be (steps + 1, size)");
    return coordinates.shape(0) - 1;
}

inline void require_suited(const Costs& costs, const Body& body, size_t steps) {
    for (const auto& cost : costs)
        require(cost && cost->suits(body, int(steps)), "a cost was made for another body or other steps");
}

void bind_bodies(nb::module_& module);
void bind_media(nb::module_& module);
void bind_costs(nb::module_& module);
template <class B>
void bind_costs_of(nb::class_<MechanicsOf<B>, Mechanics>& body);

}  // namespace undula
