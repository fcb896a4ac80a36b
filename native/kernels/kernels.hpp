// The inner loops, compiled for several instruction sets. Matrices are column-major.
#pragma once

#include "math/planar_edge.hpp"
#include "math/spatial_edge.hpp"

namespace undula {

constexpr int lanes = 4;  // every size that a kernel takes is a multiple of this

constexpr int padded(int size) { return (size + lanes - 1) / lanes * lanes; }

// One side of a semiseparable matrix: `lead` and `trail` are `rank` rows, 4 or 6, of `padded(size)` numbers.
struct Generators {
    const double* lead;
    const double* trail;
};

// The square matrix scale·constant + weight·left·rightᵀ, whose rows are padded with zeros.
struct Block {
    double scale;
    const double* constant;
    int stride;
    double weight;
    const double *left, *right;
};

// Three lower bidiagonal matrices side by side: what is on and below their diagonals, in rows of `padded(size)`.
struct Bidiagonals {
    const double *on, *below;
};

struct DragStep {
    int edges;
    const Edge* sides[2];
    const double* tangents;  // for the drag, as (x or y, side, padded(edges)); null for the edges' own
    const double *drag, *anisotropy;
    Vec shift;            // of the centre
    double spin, spread;  // the weight of the edge vector's form, and see `Fidelity`
};

struct DragTotals {
    double dissipation = 0;
    Vec force;
    double torque = 0;
    double gross = 0;  // the size of the forces that should cancel
};

struct SpatialDragStep {
    int edges;
    const SpatialEdge* sides[2];
    const double *drag, *anisotropy, *vertical, *roll;
    Vec3 shift;
    double spin, spread;
};

struct SpatialDragTotals {
    double dissipation, wrench[6], gross;
};

// A symmetric map from twists to wrenches, by its blocks. `coupling` gives the force of turning.
template <class T>
struct TensorOf {
    Matrix<3, 3, T> sliding, coupling, turning;
};

using Tensor = TensorOf<double>;

struct TensorStep {
    int edges;
    const SpatialEdge* sides[2];
    const Tensor* tensors;
    Vec3 shift;
    Vec3 drift = {}, swirl = {};  // a rigid motion about the pivot, which is taken off each edge's
};

struct BendStep {
    int edges;
    const SpatialEdge* sides[2];
    const int* parents;        // of each joint
    const Mat3* into_rests;    // as a `SpatialBody` has them
    const double* weights[3];  // of each joint, about each axis
    double shares[2];          // of an edge's length on each side, in its joints' dual lengths
    const int* stretch;        // as a `Body` has it, or null if no edge stretches
};

// As `DenseDerivatives` holds them.
struct DenseSums {
    double *gradient, *hessian;
    int stride, gap;
};

struct Kernels {
    const char* name;

    DragTotals (*drag)(const DragStep& step);
    // Sets each edge's derivatives of weights·dissipation + multipliers·wrench, and the three rows of the wrench's
    // Jacobian. Both have room for `padded(edges)` in a row. Null `derivatives` ask for the Jacobian alone. Returns the
    // force.
    Vec (*differentiate_drag)(const DragStep& step, Weights weights, const double* multipliers,
                              EdgeDerivatives* derivatives, EdgeGradient* jacobian);

    // The same two in space, with six rows.
    SpatialDragTotals (*spatial_drag)(const SpatialDragStep& step);
    Vec3 (*differentiate_spatial_drag)(const SpatialDragStep& step, Weights weights, const double* multipliers,
                                       SpatialDerivatives* derivatives, SpatialGradient* jacobian);
    // And by a tensor for each edge.
    SpatialDragTotals (*tensor_drag)(const TensorStep& step);
    Vec3 (*differentiate_tensor_drag)(const TensorStep& step, Weights weights, const double* multipliers,
                                      SpatialDerivatives* derivatives, SpatialGradient* jacobian);

    // Sets the orientations of any count of edges, from their frames in a pose's layout, and each joint's parent and
    // rest.
    void (*orient)(const double* frames, int count, const int* parents, const Quaternion* rests, SpatialEdge* edges);
    // The dissipation of bending in space, and its derivatives with those that `StepDerivatives::by_joints` stands for.
    double (*bend)(const BendStep& step);
    void (*differentiate_bend)(const BendStep& step, Weights weights, const Vec3* by_joints, DenseSums sums);

    // Cosines and sines of any count of angles. The outputs have room for `padded(count)`.
    void (*turn)(const double* angles, int count, double* cosines, double* sines);
    // The angle of each edge of a polyline in the plane, from −π to π. The output has room for `padded(edges)`.
    void (*headings)(const double* points, int edges, double* angles);

    // Adds rows.lead[i]·columns.trail[j] where order[i] >= order[j], and rows.trail[i]·columns.lead[j] elsewhere.
    void (*add_semiseparable)(double* matrix, int stride, int size, int rank, const double* order, Generators rows,
                              Generators columns, bool lower_only);

    // The size is a multiple of 2·lanes.
    void (*multiply)(const double* matrix, int size, const double* vector, double* product);

    // These three take any size. Where only the lower half is wanted, they may spoil the other.
    void (*add_block)(double* matrix, int stride, int size, Block block, bool lower_only);
    // Adds weight·entries·entriesᵀ to the lower half.
    void (*add_square)(double* matrix, int stride, int size, double weight, const double* entries);
    // Adds rowsᵀ·inner·columns, of 3·size rows and columns. `inner` has one more column and padded row than `size`.
    void (*add_congruent)(double* matrix, int stride, int size, const double* inner, int inner_stride, Bidiagonals rows,
                          Bidiagonals columns, bool lower_only);

    // LDLᵀ of the first `pivots` columns of a symmetric matrix, given by its lower half, without pivoting.
    // Leaves the Schur complement in the rest, and packs the factors into `panel`. `work` holds 5·pivots numbers.
    // Returns the count of negative pivots, or -1 if one is zero or not finite.
    int (*eliminate)(double* matrix, int stride, int size, int pivots, double* panel, double* work);

    // Moves the Schur complement up by one block, but for the border from 2·block to `size`, and leaves zeros behind.
    void (*advance)(double* matrix, int stride, int size, int block);

    // The two halves of a solve with one panel. The vector's first `split` entries are `near`, and the rest `far`.
    void (*forward)(const double* panel, int size, int pivots, int split, double* near, double* far);
    void (*backward)(const double* panel, int size, int pivots, int split, double* near, const double* far);
};

constexpr long panel_size(long size, long pivots) { return pivots * size - pivots * (pivots - lanes) / 2; }

// The fastest set that this processor runs, unless the environment sets UNDULA_PORTABLE.
const Kernels& kernels();

}  // namespace undula
