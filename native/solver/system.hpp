// A discrete problem, and the linear system of its Newton step:
//
//     [ H + metric·G   Jᵀ      ] [ move   ]     [ gradient  ]
//     [ J              −slack  ] [ change ] = − [ residuals ]
//
// H is the Lagrangian's Hessian and G the energy's Gauss-Newton matrix. Block k holds pose k and the equations of the
// step that ends there. The border holds the tied coordinates, and then the rows of the pose constraints.
#pragma once

#include "constraints/constraint.hpp"
#include "solver/block_solver.hpp"
#include "solver/mechanics.hpp"

namespace undula {

// The slot of an entry of a move is one of these, or the number of a shared unknown that it moves with.
constexpr int free_slot = -1, fixed_slot = -2;

struct Program {
    std::shared_ptr<const Mechanics> mechanics;
    int steps;
    std::vector<int> slots;  // (steps + 1, size)
    std::vector<PoseConstraint> constraints;
    Poll poll = [] {};
};

struct Iterate {
    Numbers coordinates;
    Numbers residuals;     // the equations of each step, then the pose constraints
    double energy = 0;     // with the costs, if it `is_priced`
    double size = 0;       // the same with the costs' absolute value, since a supplied one may be negative
    double sweep = 0;      // the most that an edge turns in one step
    double violation = 0;  // the largest residual; a step's as a share of the mean gross drag
    bool is_priced = false;
};

struct SystemWeights {
    double energy;  // 1 to descend, 0 to find the nearest feasible motion
    double metric;
    double proximal;  // on the squared change of shape, for directions that G does not see
    double slack;
};

class System {
public:
    explicit System(Program given);

    const Program program;
    const Body& body;
    const int equations, rows;  // in a step, and in all
    const double total_drag;
    Costs costs;
    // How much the proximal term also holds the centres, which keeps a motion on its side of obstacles.
    double tether = 0;

    // Fills in all but the coordinates. The costs take half the time, and a point that is only passed needs none.
    void measure(Iterate& point, bool priced = true) const;
    // The squared residuals, weighted as the slack weighs them, so that every correction leads downhill.
    double infeasibility(const Iterate& point) const;
    // Must come before `factor`, whenever the point or the multipliers have changed.
    void linearise(const Iterate& point, const Numbers& multipliers);
    // False unless the matrix is positive definite on the constraints' null space.
    bool factor(const Iterate& point, const Numbers& multipliers, SystemWeights blend);
    // The Newton step. Returns moveᵀ(H + metric·G)move / 2, the decrease that it promises.
    double step(const Numbers& residuals, Numbers& move, Numbers& change);
    // The least move that cancels `residuals` to first order.
    void correction(const Numbers& residuals, Numbers& move);

private:
    struct Derivatives {
        Numbers jacobian, hessian;
    };

    void add_jacobian(const double* jacobian);
    void add_pose(int pose, const Numbers& multipliers, SystemWeights blend);
    void apply_slots(int pose, int offset);
    int eliminate(int pose, SystemWeights blend);
    void solve(const Numbers& residuals, Numbers& move);
    long place_of_row(int row) const;
    int slot(int pose, int i) const { return program.slots[long(pose) * body.size + i]; }

    const int shared, pose_rows;
    BlockSolver solver;
    std::vector<Derivatives> derivatives;
    Numbers gradient, vector;  // laid out as the solver's blocks
};

}  // namespace undula
