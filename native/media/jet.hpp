// Forward-mode automatic differentiation: a number with its derivatives by n variables, up to the second `order`.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace undula {

template <int n, int order>
struct Jet {
    static constexpr int firsts = order > 0 ? n : 0, seconds = order > 1 ? n * (n + 1) / 2 : 0;

    double value = 0;
    std::array<double, firsts> gradient{};
    std::array<double, seconds> hessian{};  // the lower half, row by row

    Jet(double constant = 0) : value(constant) {}
    // A function of only the first m variables.
    template <int m>
    explicit Jet(const Jet<m, order>& fewer) : value(fewer.value) {
        std::copy(fewer.gradient.begin(), fewer.gradient.end(), gradient.begin());
        std::copy(fewer.hessian.begin(), fewer.hessian.end(), hessian.begin());
    }
    static Jet variable(int index, double at) {
        Jet result(at);
        if constexpr (order > 0) result.gradient[index] = 1;
        return result;
    }

    double second(int i, int j) const { return i < j ? second(j, i) : hessian[i * (i + 1) / 2 + j]; }

    Jet& add(double factor, const Jet& other) {
        value += factor * other.value;
        for (int i = 0; i < firsts; ++i) gradient[i] += factor * other.gradient[i];
        for (int i = 0; i < seconds; ++i) hessian[i] += factor * other.hessian[i];
        return *this;
    }
    friend Jet operator+(Jet a, const Jet& b) { return a.add(1, b); }
    friend Jet operator-(Jet a, const Jet& b) { return a.add(-1, b); }
    friend Jet operator+(Jet a, double b) { return a.value += b, a; }
    friend Jet operator*(double factor, const Jet& a) { return Jet().add(factor, a); }

    friend Jet operator*(const Jet& a, const Jet& b) {
        Jet result = (b.value * a).add(a.value, b);
        result.value = a.value * b.value;
        return result.add_products(1, a, b);
    }

    // The product with a variable that this does not depend on.
    Jet times_variable(int index, double at) const {
        Jet result = at * *this;
        if constexpr (order > 0) result.gradient[index] = value;
        if constexpr (order > 1)
            for (int i = 0; i < n; ++i) {
                const auto [column, row] = std::minmax(i, index);
                result.hessian[row * (row + 1) / 2 + column] += gradient[i];
            }
        return result;
    }

    // From a function's value and two derivatives at this one.
    Jet composed(double at, double first, double curvature) const {
        Jet result = first * *this;
        result.value = at;
        return result.add_products(curvature / 2, *this, *this);
    }
    friend Jet sin(const Jet& a) { return a.composed(std::sin(a.value), std::cos(a.value), -std::sin(a.value)); }
    friend Jet cos(const Jet& a) { return a.composed(std::cos(a.value), -std::sin(a.value), -std::cos(a.value)); }
    // log(1 + eᵃ)
    friend Jet softplus(const Jet& a) {
        const double small = std::exp(-std::abs(a.value)), slope = (a.value > 0 ? 1 : small) / (1 + small);
        return a.composed(std::max(a.value, 0.0) + std::log1p(small), slope, slope * (1 - slope));
    }
    friend Jet inverse(const Jet& a) {
        const double at = 1 / a.value;
        return a.composed(at, -at * at, 2 * at * at * at);
    }
    friend Jet sqrt(const Jet& a) {
        const double at = std::sqrt(a.value);
        return a.composed(at, 0.5 / at, -0.25 / (at * a.value));
    }
    friend Jet inverse_sqrt(const Jet& a) {
        const double square = 1 / a.value, at = std::sqrt(square);
        return a.composed(at, -0.5 * at * square, 0.75 * at * square * square);
    }

private:
    // Adds factor · (∇a ∇bᵀ + ∇b ∇aᵀ) to the Hessian.
    Jet& add_products(double factor, const Jet& a, const Jet& b) {
        if constexpr (order > 1)
#pragma GCC unroll 16
            for (int i = 0; i < n; ++i) {
                const double of_b = factor * a.gradient[i], of_a = factor * b.gradient[i];
#pragma GCC unroll 16
                for (int j = 0; j <= i; ++j)
                    hessian[i * (i + 1) / 2 + j] += of_b * b.gradient[j] + of_a * a.gradient[j];
            }
        return *this;
    }
};

}  // namespace undula
