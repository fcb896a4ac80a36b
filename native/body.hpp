// A body, as the solver sees it: in the plane or in space.
//
// A pose is stored as its edges' turns, the log lengths of its elastic edges, and its centre. A move has the same three
// parts, and all derivatives are by moves. The turns come part by part, each part with a number for every edge.
// The centre weighs the edges by their rest lengths, which keeps the points linear in the edge vectors.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <vector>

#include "element.hpp"
#include "symmetric.hpp"

namespace undula {

using Numbers = std::vector<double>;

class Cost;
using Costs = std::vector<std::shared_ptr<Cost>>;

enum class Scheme { segment, paper };

// Most of a scheme's error is drag that the true motion does not have: that of edges which turn as they slide. A sketch
// with few edges and steps keeps only so much of it as the body that it stands for would have. 1 is the model itself.
struct Fidelity {
    double spin = 1;    // scales the drag of an edge's turning about its midpoint
    double spread = 1;  // in the plane, scales the angle between the two tangents that a step's drag is taken at
};

// One value for each edge, and `bend` for each joint.
struct Material {
    Numbers rest, drag, anisotropy, strain;
    std::vector<bool> rigid;
    Numbers bend;
    Scheme scheme;
    Fidelity fidelity;
};

constexpr int most_balances = 6;

// Of one step, and not yet scaled by the number of steps.
struct Measures {
    double inner = 0, outer = 0;
    double gross = 0;                     // the size of the forces that should cancel
    double sweep = 0;                     // the most that an edge turns
    double balances[most_balances] = {};  // the net force, and then the net torque
};

struct Toll {
    double cost = 0;
    double excess = -INFINITY;  // the most that a limit is passed by, among the places that cost anything
};

// The function to differentiate: the energy's two parts and the costs, so weighted, plus multipliers times balances.
// The energy is steps/2 times the sum of the steps' dissipation, and the balances are steps times force and torque.
struct Terms {
    Weights inner, outer, directed;
    const double* multipliers;
    const Costs& costs;
};

// Takes each step's derivatives. In them, the later pose's entries begin at `gap`, which is at least `padded(size)`.
struct Receiver {
    struct Room {
        double* gradient;
        Symmetric hessian;
    };

    int gap;
    std::function<Room(int step)> begin;  // what is to be added to
    // Gets the slopes of the force and the torque, in rows of `gap + size`. False ends the walk.
    std::function<bool(int step, const double* slopes)> finish;
};

class Body : public Material {
public:
    virtual ~Body() = default;

    int edges;
    int turning;               // entries of a move that turn edges
    int centre;                // where a move's shift of the centre begins
    int size, stored;          // entries in a move, and in a pose
    int balances;              // in a step
    std::vector<int> stretch;  // each edge's entry for its log length in a move, or -1 if it is rigid
    Numbers share_behind;      // of the rest length, behind each edge's midpoint
    double total_drag = 0;

    bool is_elastic() const { return centre > turning; }
    // The weight of the drag on the change of an edge's vector, beside that on its midpoint's move.
    double spin_share() const { return scheme == Scheme::segment ? fidelity.spin / 12 : 0; }

    // Each takes `count` poses in a row. `to` may be `from`.
    virtual void move(const double* from, const double* moves, double length, int count, double* to) const = 0;
    virtual void difference(const double* from, const double* to, int count, double* moves) const = 0;

    using Measured = std::function<void(const Measures&)>;
    // Tells `found`, unless that is empty, of each step in turn, and adds the costs to `toll`.
    virtual void measure(const double* poses, int steps, const Costs& costs, const Measured& found,
                         Toll& toll) const = 0;
    // False if the receiver ended the walk.
    virtual bool differentiate(const double* poses, int steps, const Terms& terms, const Receiver& receiver) const = 0;

protected:
    Body(Material material, int dimensions, int turns, int stored_turns);
};

}  // namespace undula
