// Vectors and matrices of the plane.
#pragma once

namespace undula {

struct Vec {
    double x = 0, y = 0;

    double operator[](int i) const { return i ? y : x; }
    Vec& operator+=(Vec b) { return x += b.x, y += b.y, *this; }
    friend Vec operator+(Vec a, Vec b) { return {a.x + b.x, a.y + b.y}; }
    friend Vec operator-(Vec a, Vec b) { return {a.x - b.x, a.y - b.y}; }
    friend Vec operator*(double s, Vec a) { return {s * a.x, s * a.y}; }
};

inline double dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y; }
inline double cross(Vec a, Vec b) { return a.x * b.y - a.y * b.x; }
inline Vec left(Vec a) { return {-a.y, a.x}; }  // a quarter turn

// Stored as its two columns.
struct Mat {
    Vec x, y;

    Vec operator[](int column) const { return column ? y : x; }
    Mat& operator+=(const Mat& b) { return x += b.x, y += b.y, *this; }
    friend Mat operator+(const Mat& a, const Mat& b) { return {a.x + b.x, a.y + b.y}; }
    friend Mat operator-(const Mat& a, const Mat& b) { return {a.x - b.x, a.y - b.y}; }
    friend Mat operator*(double s, const Mat& a) { return {s * a.x, s * a.y}; }
    friend Vec operator*(const Mat& a, Vec v) { return v.x * a.x + v.y * a.y; }
    friend Mat operator*(const Mat& a, const Mat& b) { return {a * b.x, a * b.y}; }
};

inline Mat transposed(const Mat& a) { return {{a.x.x, a.y.x}, {a.x.y, a.y.y}}; }
inline Mat outer(Vec a, Vec b) { return {b.x * a, b.y * a}; }
inline Mat symmetric(double xx, double xy, double yy) { return {{xx, xy}, {xy, yy}}; }

}  // namespace undula
